"""Downtime: spans in which a resource does no work. In a replay each is a slot that cannot move."""

import numpy as np

from jsbound.checker._records import Rejected
from jsbound.checker._tables import Assignment, Tables
from jsbound.checker.rules._resources import is_overfull, occupied
from jsbound.checker.rules._rule import Rule
from jsbound.core.features import Downtime


def _read(shop: Tables, given: Downtime | None) -> None:
    merged: list[list[int]] = []
    if given:
        shop.last_date = max(shop.last_date, int(given.spans.max()))
        spans = np.column_stack((shop.numbers[given.resource], given.spans))
        for resource, since, until in sorted(spans[spans[:, 0] >= 0].tolist()):
            if merged and merged[-1][0] == resource and since <= merged[-1][2]:
                merged[-1][2] = max(merged[-1][2], until)
            else:
                merged.append([resource, since, until])
    shop.downtime = np.array(merged, np.int64).reshape(-1, 3)


def _check(shop: Tables, schedule: Assignment) -> None:
    if not shop.downtime.size:
        return
    work = occupied(shop, schedule)[:, :3]
    units = np.append(np.ones(len(work), np.int64), shop.units[shop.downtime[:, 0]])
    if is_overfull(shop, np.vstack((work, shop.downtime)), units):
        raise Rejected("the schedule works on a resource during its downtime")


DOWNTIME = Rule(("downtime",), (Downtime,), _read, _check, always=True)
