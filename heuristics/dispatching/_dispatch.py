"""Priority rules for any shop: the method `dispatch`, and the first schedule of every run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from itertools import islice
from typing import TypeAlias

import numpy as np

from jsbound.board import Board
from jsbound.core import (
    Ints,
    JobShop,
    Plan,
    Shop,
    cost_of,
    first_violation,
    one_of,
    owners_of,
)
from jsbound.core.features import Sum
from jsbound.heuristics.dispatching._job_orders import keys_for_sum
from jsbound.heuristics.dispatching._non_delay import dispatch
from jsbound.heuristics.dispatching._retries import attempts, overruns
from jsbound.heuristics.dispatching._serial import is_basic, serial

AnyShop: TypeAlias = JobShop | Shop

_ATTEMPTS, _ATTEMPTED = 60, 200_000  # for a first schedule, at most; and operations in them all
_LONGER = 3  # from one period of the families' batches to the next
_TRIALS = 3_000_000  # rivals times operations

# The lowest key goes first. "fifo" adds the time of arrival to its key.
_KEYS: dict[str, Callable[[AnyShop, Ints, int], Ints]] = {
    "mwkr": lambda shop, tail, seed: -tail - shop.duration,
    "tail": lambda shop, tail, seed: -tail,
    "mopnr": lambda shop, tail, seed: np.arange(tail.size) - shop.job_offsets[shop.job + 1],
    "lwkr": lambda shop, tail, seed: tail + shop.duration,
    "spt": lambda shop, tail, seed: shop.duration,
    "lpt": lambda shop, tail, seed: -shop.duration,
    "fifo": lambda shop, tail, seed: np.zeros_like(tail),
    "random": lambda shop, tail, seed: np.random.default_rng(seed % 2**64).permutation(tail.size),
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
    if parameters.rule == "all" and isinstance(board.shop.objective, Sum):
        first_schedule(board)
    for rule in rules[:iterations]:
        shop, by_arrival = board.shop.view, rule == "fifo"
        if isinstance(shop, JobShop):
            keys = _KEYS[rule](shop, shop.tail, seed)
            board.offer_starts(dispatch(shop, keys, by_arrival=by_arrival), "dispatch")
        else:
            keys = _KEYS[rule](shop, tails_at(shop, trivial_bound(shop)), seed)
            offer_if_in_time(board, serial(shop, keys, by_arrival=by_arrival), "dispatch")
        yield


def first_schedule(board: Board, source: str = "dispatch") -> None:
    """Offer a fair schedule at once, unless it is infeasible. The shop may be empty.

    It may miss a deadline or a fixed start, or find no way to keep a job's maximal waits.
    """
    shop = board.shop.view
    if isinstance(shop, JobShop):
        board.offer_starts(dispatch(shop, -shop.tail) if board.size else shop.duration, source)
    elif not first_violation(shop, plan := first_plan(shop)):
        board.offer(plan, source)


def first_plan(shop: Shop) -> Plan:
    """Dispatch by the middle of each window, or for a sum by the best order of the jobs.

    With set-ups, also try batches of each family, and in a cyclic shop the job that fits best.
    If that misses a deadline, favour deadlines more.
    """

    def merit(plan: Plan) -> tuple[int, int]:
        return max(overrun_of(shop, plan), 0), cost_of(shop, plan)

    if isinstance(shop.objective, Sum):
        rules = keys_for_sum(shop, shop.objective)
        plans = ((serial(shop, keys, by_arrival=True), keys) for keys in rules)
        plan, keys = min(plans, key=lambda each: merit(each[0]))
    else:
        keys = -tails_at(shop, trivial_bound(shop))
        plan = serial(shop, keys, by_arrival=True)
    for period in _periods(shop, plan):
        plan = min(plan, serial(shop, keys, by_arrival=True, period=period), key=merit)
    for other_keys in _keys_of_rivals(shop, keys):
        plan = min(plan, serial(shop, other_keys, rivals=1 + _TRIALS // shop.size), key=merit)
    for horizon in (cost_of(shop, plan), shop.highest_cost):
        if overrun_of(shop, plan) > 0:
            other = serial(shop, -tails_at(shop, horizon) - shop.duration)
            plan = min(plan, other, key=lambda each: overrun_of(shop, each))
    if overrun_of(shop, plan) > 0 and not is_basic(shop):
        tries = islice(attempts(shop, plan.starts, 0), min(_ATTEMPTS, 1 + _ATTEMPTED // shop.size))
        plan = next((other for other, is_feasible in tries if is_feasible), plan)
    return plan


def _periods(shop: Shop, plan: Plan) -> Iterator[int]:
    """Times in which each family might get one turn, up to the length of this schedule."""
    if shop.changeovers:
        families = max(table.families.size for table in shop.changeovers.values())
        period, span = families * int(shop.duration.mean() + 1), np.ptp(plan.starts)
        while period <= span:
            yield period
            period *= _LONGER


def _keys_of_rivals(shop: Shop, keys: Ints) -> tuple[Ints, ...]:
    """From those by arrival. How well a job fits matters more than how urgent it is."""
    if not shop.is_cyclic:
        return ()
    if isinstance(shop.objective, Sum):
        return keys // 4, keys // 16
    return keys - shop.duration, keys + keys // 4 - shop.duration  # a long job ends later anyway


def tails_at(shop: Shop, horizon: int) -> Ints:
    """How long before this horizon each operation must end, for the objective or a deadline."""
    return horizon - shop.latest_ends(horizon)


def overrun_of(shop: Shop, plan: Plan) -> int:
    """By how much the worst deadline or fixed start is missed. It is 0 or less if all are met.

    A heuristic's schedule is then feasible. In a cyclic shop, any other fault counts as 1.
    """
    overrun = int(overruns(shop, plan).max())
    return 1 if overrun <= 0 and shop.is_cyclic and first_violation(shop, plan) else overrun


def offer_if_in_time(board: Board, plan: Plan, source: str) -> None:
    if overrun_of(board.shop, plan) <= 0:
        board.offer(plan, source)


def trivial_bound(shop: AnyShop) -> int:
    """The longest job or the largest load per unit: of a resource, or the mean one of the machines.

    For a sum, it is the cost if no job waits for another.
    """
    if isinstance(shop, JobShop):
        loads = np.add.reduceat(shop.duration[shop.machine_operations], shop.machine_offsets[:-1])
        return int(max(loads.max(), (shop.duration + shop.tail).max()))
    if isinstance(shop.objective, Sum):
        return shop.objective.cost(shop.head + shop.duration)
    loads = np.zeros((2, shop.resources), np.int64)  # as a machine, and as held
    fixed = np.flatnonzero(np.diff(shop.option_offsets) == 1)
    np.add.at(loads[0], shop.option_machine[shop.option_offsets[fixed]], shop.duration[fixed])
    np.add.at(loads[1], shop.held, shop.duration[owners_of(shop.held_offsets)])
    units = shop.capacity[np.flatnonzero(np.bincount(shop.option_machine))].sum()
    fullest, mean = (-(-loads // shop.capacity)).max(), -(-shop.duration.sum() // units)
    busy = shop.head.min() + max(fullest, mean) + shop.tail.min()
    return int(max(busy, (shop.head + shop.duration + shop.tail).max()))
