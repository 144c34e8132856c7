"""Priority rules: whenever a machine is free, it starts the most urgent operation that waits."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints, Shop, one_of
from jsbound.runtime import Board, kernel, routine

# The lowest key goes first. "fifo" adds the time of arrival to its key.
_KEYS: dict[str, Callable[[Shop, int], Ints]] = {
    "mwkr": lambda shop, seed: -shop.tail - shop.duration,
    "tail": lambda shop, seed: -shop.tail,
    "mopnr": lambda shop, seed: np.arange(shop.job.size) - shop.job_offsets[shop.job + 1],
    "lwkr": lambda shop, seed: shop.tail + shop.duration,
    "spt": lambda shop, seed: shop.duration,
    "lpt": lambda shop, seed: -shop.duration,
    "fifo": lambda shop, seed: np.zeros_like(shop.duration),
    "random": lambda shop, seed: np.random.default_rng(seed % 2**64).permutation(shop.job.size),
}


@dataclass(frozen=True, kw_only=True)
class Parameters:
    rule: str = "all"
    """One rule, or "all" for the best schedule of them all."""

    def __post_init__(self) -> None:
        one_of(self, "rule", ("all", *_KEYS))


def generate(
    board: Board, seed: int, iterations: int | None, parameters: Parameters
) -> Iterator[None]:
    """An iteration is one rule."""
    rules = list(_KEYS) if parameters.rule == "all" else [parameters.rule]
    for rule in rules[:iterations]:
        keys = _KEYS[rule](board.shop, seed)
        board.offer(dispatch(board.shop, keys, by_arrival=rule == "fifo"), "dispatch")
        yield


class _Heaps(NamedTuple):
    """Binary min-heaps of operations, side by side in the same arrays."""

    offsets: Ints
    sizes: Ints
    keys: Ints
    operations: Ints


def dispatch(shop: Shop, keys: Ints, *, by_arrival: bool = False) -> Ints:
    """The non-delay schedule in which the waiting operation of lowest key goes first."""
    size, machines = shop.duration.size, shop.machine_offsets.size - 1
    # One heap per machine for the operations that wait, and a last one for those that run.
    room = size + machines
    sizes = np.zeros(machines + 1, np.int64)
    heaps = _Heaps(shop.machine_offsets, sizes, np.empty(room, np.int64), np.empty(room, np.int64))
    starts, free_at = np.empty(size, np.int64), np.zeros(machines, np.int64)
    touched = np.empty(shop.job_offsets.size + 2 * machines, np.int64)
    _simulate(shop, keys, by_arrival, heaps, free_at, touched, starts)
    return starts


@kernel
def _simulate(
    shop: Shop,
    keys: Ints,
    by_arrival: bool,
    heaps: _Heaps,
    free_at: Ints,
    touched: Ints,
    starts: Ints,
) -> None:
    running, now, count = free_at.size, 0, 0
    for operation in range(starts.size):
        if shop.job_previous[operation] == NONE:
            _push(heaps, shop.machine[operation], keys[operation], operation)
            touched[count] = shop.machine[operation]
            count += 1
    while True:
        for index in range(count):
            machine = touched[index]
            if free_at[machine] <= now and heaps.sizes[machine]:
                operation = _pop(heaps, machine)
                starts[operation] = now
                free_at[machine] = now + shop.duration[operation]
                _push(heaps, running, free_at[machine], operation)
        if not heaps.sizes[running]:
            return
        now, count = heaps.keys[heaps.offsets[running]], 0
        while heaps.sizes[running] and heaps.keys[heaps.offsets[running]] == now:
            operation = _pop(heaps, running)
            touched[count] = shop.machine[operation]
            count += 1
            following = shop.job_next[operation]
            if following != NONE:
                _push(heaps, shop.machine[following], keys[following] + by_arrival * now, following)
                touched[count] = shop.machine[following]
                count += 1


@routine
def _push(heaps: _Heaps, heap: int, key: int, operation: int) -> None:
    root, hole = heaps.offsets[heap], heaps.sizes[heap]
    heaps.sizes[heap] += 1
    while hole and heaps.keys[root + (hole - 1) // 2] > key:
        parent = (hole - 1) // 2
        heaps.keys[root + hole] = heaps.keys[root + parent]
        heaps.operations[root + hole] = heaps.operations[root + parent]
        hole = parent
    heaps.keys[root + hole], heaps.operations[root + hole] = key, operation


@routine
def _pop(heaps: _Heaps, heap: int) -> int:
    heaps.sizes[heap] -= 1
    root, size, hole = heaps.offsets[heap], heaps.sizes[heap], 0
    top, key = heaps.operations[root], heaps.keys[root + size]
    while 2 * hole + 1 < size:
        child = 2 * hole + 1
        child += heaps.keys[root + child + 1] < heaps.keys[root + child]
        if heaps.keys[root + child] >= key:
            break
        heaps.keys[root + hole] = heaps.keys[root + child]
        heaps.operations[root + hole] = heaps.operations[root + child]
        hole = child
    heaps.keys[root + hole], heaps.operations[root + hole] = key, heaps.operations[root + size]
    return top
