"""Loads that fill every machine.

Where the work leaves a target makespan only a few ticks to spare, each load must be right almost to
the tick. Chance seldom gets all right at once. So a machine that is *full* earns a bonus in the
energy, which keeps it full while the others still search. And `rebalanced` exchanges operations
that lie far apart in time, which no move at the cut can.
"""

from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints, Shop, owners_of

_PAIRS = 60  # of machines, after which `rebalanced` gives up
_CANDIDATES, _MOST_CHANGES = 12, 4  # operations of one pair
_CODES = np.array([code for code in range(2**_CANDIDATES) if code.bit_count() <= _MOST_CHANGES])
_SUBSETS = _CODES[:, None] >> np.arange(_CANDIDATES) & 1  # those of the first few come first


class FullLoads(NamedTuple):
    most: Ints  # by machine
    leeway: int  # one that has up to so much less is full too


def full_loads(shop: Shop, target: int) -> FullLoads:
    """A machine idles for the least head and tail of its options. All share what is spare."""
    owner, idle = owners_of(shop.option_offsets), np.full((2, shop.resources), target)
    np.minimum.at(idle[0], shop.option_machine, shop.head[owner])
    np.minimum.at(idle[1], shop.option_machine, shop.tail[owner])
    most = (target - idle.sum(axis=0)).clip(0)
    spare = sum(most.tolist()) - int(shop.duration.sum())
    return FullLoads(most, -(-max(spare, 0) // shop.resources))


def rebalanced(duration: Ints, machine: Ints, most: Ints, random: np.random.Generator) -> Ints:
    """Machines that differ from these in few operations, and if possible have no load above `most`.

    An overfull machine and any other exchange the operations that leave the least excess, and leave
    it on the other. So it wanders until it meets a machine with room.
    """
    machine, over = machine.copy(), -most
    np.add.at(over, machine, duration[np.arange(machine.size), machine])
    for _ in range(_PAIRS):
        if over.max() <= 0:
            break
        one = random.choice(np.flatnonzero(over > 0))
        other = (one + random.integers(1, over.size)) % over.size
        pair = [one, other]
        own = np.flatnonzero((machine == one) | (machine == other))
        shared = random.permutation(own[(duration[own][:, pair] != NONE).all(axis=1)])[:_CANDIDATES]
        subsets = _SUBSETS[: np.searchsorted(_CODES, 2**shared.size), : shared.size]
        gains = np.where(machine[shared, None] == pair, -1, 1) * duration[shared][:, pair]
        outcomes = over[pair] + subsets @ gains
        excess = outcomes.clip(0)
        best = np.lexsort((subsets.sum(axis=1), excess[:, 0], excess.sum(axis=1)))[0]
        moved = shared[subsets[best] > 0]
        machine[moved], over[pair] = one + other - machine[moved], outcomes[best]
    return machine
