"""A shop as the checker sees it, and the checks that need no search. `rules/` has their content."""

import hashlib
import struct

import numpy as np

from jsbound.checker._records import Rejected
from jsbound.checker._shop_windows import ShopWindows, new_shop_windows
from jsbound.checker._tables import Assignment, Tables
from jsbound.checker.rules import RULES, Rule, with_pools
from jsbound.core import InputError, Instance, Ints


def rules_for(instance: Instance) -> list[Rule]:
    """Those that apply to it. It is refused if it states anything that none of them claims."""
    features = set(instance.features)
    rules = [rule for rule in RULES if rule.always or features.intersection(rule.features)]
    instance._require("the checker", [feature for rule in rules for feature in rule.features])
    for kind in map(type, instance._stated):
        if not any(kind in rule.reads for rule in RULES):
            raise InputError(f"the checker does not read the {kind.__name__} of {instance.name}")
    return rules


class ShopProblem(Tables):
    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._rules = rules_for(instance)
        for rule in self._rules:
            if rule.read:
                rule.read(self, *map(instance._table, rule.reads))
        if self.criterion.name != instance.objective:
            raise InputError(f"the checker does not handle the objective {instance.objective}")

    @property
    def version(self) -> int:
        """Of its certificates' format."""
        return 3 if self.own else 2

    @property
    def variables(self) -> int:
        return self.size + self.open_options.size

    @property
    def highest_bound(self) -> int:
        """It says that there is no schedule at all."""
        return self.criterion.highest_cost(self.last_end) + 1

    @property
    def schedule_bytes(self) -> int:
        return 16 * self.size

    def fingerprint(self) -> bytes:
        dates = np.column_stack((self.release, self.deadline, self.due, self.wait))
        digest = hashlib.sha256(struct.pack("<q", self.last_end))
        for table in (dates, self.options, self.holds, self.arcs[:, :2], self.downtime):
            digest.update(_counted(table))
        for tag, table in sorted(self.own.items()):
            digest.update(f"{tag}\0".encode() + _counted(table))
        return digest.digest()

    def check_schedule(self, horizon: int, body: bytes) -> Assignment:
        if len(body) != self.schedule_bytes:
            raise Rejected("the schedule does not have a start and an option per operation")
        start, option = np.frombuffer(body, "<i8").reshape(2, -1)
        if ((start < 0) | (start > 2**62) | (option < 0) | (option >= len(self.options))).any():
            raise Rejected("the schedule has a start or an option out of range")
        schedule = Assignment(start, start + self.options[option, 2], option)
        for rule in self._rules:
            if rule.check:
                rule.check(self, schedule)
        if self.criterion.cost(schedule.end) != horizon:
            raise Rejected("the schedule does not have the value that it claims")
        return schedule

    def windows(self, horizon: int, weights: list[Ints]) -> ShopWindows:
        """At the root of a tree."""
        shop, rules = with_pools(self), self._rules
        if shop.pools or any(rule.is_rare for rule in rules):
            rules = [*RULES]
        replayed = (rule.replayed for rule in rules if rule.replayed)
        tables = tuple(each.new_table(shop, horizon, weights) for each in replayed)
        return new_shop_windows(shop, horizon, tables)


def _counted(table: Ints) -> bytes:
    return struct.pack("<q", len(table)) + table.astype("<i8").tobytes()
