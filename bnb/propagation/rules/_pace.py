"""Resting a rule that finds nothing.

A sweep over all options is dear, and in many shops never pays. What it would have found at a node
it still finds in the subtree, so little is lost by asking it less often the longer it is in vain.
"""

import numpy as np

from jsbound.core import Ints
from jsbound.runtime import inline

_IN_VAIN, _REST = range(2)
_TURNS_PER_REST = 4  # each rest is a turn longer for so many more turns in vain
_LONGEST_REST = 64


def new_paces(count: int) -> Ints:
    """A row for each thing that rests on its own."""
    return np.zeros((count, 2), np.int64)


@inline
def is_resting(pace: Ints) -> bool:
    """If it is not, this turn counts as one in vain until `note_gain`."""
    if pace[_REST]:
        pace[_REST] -= 1
        return True
    pace[_IN_VAIN] += 1
    pace[_REST] = min(pace[_IN_VAIN] // _TURNS_PER_REST, _LONGEST_REST)
    return False


@inline
def note_gain(pace: Ints) -> None:
    pace[_IN_VAIN] = pace[_REST] = 0
