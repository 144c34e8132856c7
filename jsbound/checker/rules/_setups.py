"""Set-ups: the least time between two neighbours on a resource, by their families."""

from itertools import groupby

import numpy as np

from jsbound.checker._records import Rejected
from jsbound.checker._tables import Assignment, Tables
from jsbound.checker.rules._resources import occupied
from jsbound.checker.rules._rule import Rule
from jsbound.core.features import Families, Setups

FIRST = -1  # the family before a resource's first operation


def _read(shop: Tables, families: Families, given: Setups) -> None:
    """Families are numbered from 1 as they first appear, so that names do not matter."""
    numbers, stated = {FIRST: FIRST, 0: 0}, families.family.copy()
    stated[stated == 0] = families.job_family[shop.job[stated == 0]]
    shop.family = np.array([numbers.setdefault(each, len(numbers) - 1) for each in stated.tolist()])
    rows = sorted(
        (int(shop.numbers[machine]), numbers[before], numbers[after], time)
        for (machine, before, after), time in zip(
            given.rows.tolist(), given.time.tolist(), strict=True
        )
        if shop.numbers[machine] >= 0
    )
    shop.own["family"], shop.own["setups"] = shop.family, np.array(rows, np.int64)
    longest: dict[tuple[int, int], int] = {}  # into a family, on a resource
    for resource, before, after, time in rows:
        shop.setups.setdefault(resource, {})[before, after] = time
        longest[resource, after] = max(time, longest.get((resource, after), 0))
    if shop.setups.keys() & shop.capacity.keys():
        raise Rejected("a resource has both set-ups and a capacity")
    family, before_each = shop.family.tolist(), [0] * shop.size
    for i, resource in np.vstack((shop.options[:, :2], shop.holds)).tolist():
        before_each[i] = max(before_each[i], longest.get((resource, family[i]), 0))
    shop.longest_run += sum(before_each)


def _check(shop: Tables, schedule: Assignment) -> None:
    for resource, turns in groupby(sorted(occupied(shop, schedule).tolist()), lambda turn: turn[0]):
        times, before, free = shop.setups.get(resource, {}), FIRST, 0
        for _, since, until, operation in turns if times else ():
            after = int(shop.family[operation])
            if since < free + times.get((before, after), 0):
                raise Rejected("the schedule leaves too little time for a set-up")
            before, free = after, until


SETUPS = Rule(("set-ups",), (Families, Setups), _read, _check, is_rare=True)
