"""Priority rules for any shop: the method `dispatch`, and the first schedule of every run."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from jsbound.core import GeneralShop, Ints, Plan, Shop, ends_of, horizon_of, one_of, owners_of
from jsbound.heuristics.dispatching._non_delay import dispatch
from jsbound.heuristics.dispatching._serial import serial
from jsbound.runtime import Board

AnyShop: TypeAlias = Shop | GeneralShop

# The lowest key goes first. "fifo" adds the time of arrival to its key.
_KEYS: dict[str, Callable[[AnyShop, int], Ints]] = {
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
        if shop := board.general:
            keys = _KEYS[rule](shop._replace(tail=tails_at(shop, trivial_bound(shop))), seed)
            offer_if_in_time(board, serial(shop, keys, by_arrival=rule == "fifo"), "dispatch")
        else:
            keys = _KEYS[rule](board.shop, seed)
            board.offer(dispatch(board.shop, keys, by_arrival=rule == "fifo"), "dispatch")
        yield


def first_schedule(board: Board, source: str = "dispatch") -> None:
    """Offer a fair schedule at once, unless it misses a deadline. The shop may be empty."""
    if board.general:
        offer_if_in_time(board, first_plan(board.general), source)
    else:
        shop = board.shop
        board.offer(dispatch(shop, -shop.tail) if board.size else shop.duration, source)


def first_plan(shop: GeneralShop) -> Plan:
    """Dispatch by the middle of each window. If that misses a deadline, favour deadlines more."""
    plan = serial(shop, -tails_at(shop, trivial_bound(shop)), by_arrival=True)
    for horizon in (horizon_of(shop, plan), shop.last_end):
        if overrun_of(shop, plan) > 0:
            other = serial(shop, -tails_at(shop, horizon) - shop.duration)
            plan = min(plan, other, key=lambda each: overrun_of(shop, each))
    return plan


def tails_at(shop: GeneralShop, horizon: int) -> Ints:
    """How long before this horizon each operation must end, for the objective or a deadline."""
    return np.maximum(shop.tail, horizon - shop.latest)


def overrun_of(shop: GeneralShop, plan: Plan) -> int:
    """By how much the worst deadline is missed. It is 0 or less if all are met."""
    return int((ends_of(shop, plan) - shop.deadline).max())


def offer_if_in_time(board: Board, schedule: Ints | Plan, source: str) -> None:
    shop = board.general
    if not (shop and isinstance(schedule, Plan) and overrun_of(shop, schedule) > 0):
        board.offer(schedule, source)


def trivial_bound(shop: AnyShop) -> int:
    """The longest job or the largest load: of a resource, or the mean one of the machines."""
    if isinstance(shop, Shop):
        loads = np.add.reduceat(shop.duration[shop.machine_operations], shop.machine_offsets[:-1])
        return int(max(loads.max(), (shop.duration + shop.tail).max()))
    loads = np.zeros((2, shop.downtime_offsets.size - 1), np.int64)  # as a machine, and as held
    fixed = np.flatnonzero(np.diff(shop.option_offsets) == 1)
    np.add.at(loads[0], shop.option_machine[shop.option_offsets[fixed]], shop.duration[fixed])
    np.add.at(loads[1], shop.held, shop.duration[owners_of(shop.held_offsets)])
    mean = -(-shop.duration.sum() // np.count_nonzero(np.bincount(shop.option_machine)))
    busy = shop.head.min() + max(loads.max(), mean) + shop.tail.min()
    return int(max(busy, (shop.head + shop.duration + shop.tail).max()))
