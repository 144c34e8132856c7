"""Jackson's preemptive bound, with the set of operations that proves it."""

import numpy as np

from jsbound.bnb._carlier import OneMachine, _preemptive_bound, _sort_by_head, new_one_machine
from jsbound.core._board import Board
from jsbound.core._jit import kernel, routine
from jsbound.core._shop import Shop, operations_on
from jsbound.proof._writer import Proof


def post_preemptive_bound(board: Board, proof: Proof) -> None:
    """The bound is the largest min head + total duration + min tail of a set on one machine."""
    shop = board.shop
    bound, machine, tail = _tightest_machine(shop, new_one_machine(shop))
    members = operations_on(shop, machine)
    members = members[shop.tail[members] >= tail]
    members = members[np.argsort(-shop.head[members])]
    first = members[np.argmax(shop.head[members] + np.cumsum(shop.duration[members]))]
    proof.add_overload(bound - 1, first, shop.head[first], tail)
    proof.add_bound(bound)
    board.raise_bound(bound, "preemptive")


@kernel
def _tightest_machine(shop: Shop, problem: OneMachine) -> tuple[int, int, int]:
    """The bound, its machine, and the largest tail below which no operation matters to it."""
    bound = machine = low = 0
    for candidate in range(shop.machine_offsets.size - 1):
        value = _bound_above(shop, problem, candidate, low)
        if value > bound:
            bound, machine = value, candidate
    high = bound
    while high - low > 1:
        middle = (low + high) // 2
        if _bound_above(shop, problem, machine, middle) == bound:
            low = middle
        else:
            high = middle
    return bound, machine, low


@routine
def _bound_above(shop: Shop, problem: OneMachine, machine: int, tail: int) -> int:
    size = 0
    for at in range(shop.machine_offsets[machine], shop.machine_offsets[machine + 1]):
        operation = shop.machine_operations[at]
        if shop.tail[operation] >= tail:
            problem.duration[size] = shop.duration[operation]
            problem.node_head[size] = shop.head[operation]
            problem.node_tail[size] = shop.tail[operation]
            size += 1
    _sort_by_head(problem, size)
    return _preemptive_bound(problem, size)
