"""Blocking: an operation stays on its machine until the next of its job starts.

It has no rule of its own. `occupied` and `times_of` give that stay to all the others.
"""

import numpy as np

from jsbound.checker._tables import Tables
from jsbound.checker.rules._rule import Rule
from jsbound.core.features import Blocking


def _read(shop: Tables, given: Blocking) -> None:
    shop.blocks = given.stated & np.append(shop.job[:-1] == shop.job[1:], False)
    shop.own["blocking"] = np.flatnonzero(shop.blocks)


BLOCKING = Rule(("blocking",), (Blocking,), _read, is_rare=True)
