"""The first bound of a shop with features: its longest path, fullest resource, and workload."""

from bisect import bisect_left

import numpy as np

from jsbound.bnb.bounds._idle import idle_bound
from jsbound.bnb.bounds._preemptive import tightest_machine
from jsbound.bnb.bounds._uptime import earliest_times, uptime_until
from jsbound.bnb.bounds._weights import workload_bound, workload_weights
from jsbound.board import Board
from jsbound.core import Ints, Shop, holdings, job_shop_from, owners_of
from jsbound.core.features import Sum
from jsbound.proof import CLOSED, Proof


def post_root_bound(board: Board, proof: Proof) -> tuple[Ints, ...]:
    """Post the bound, and return the weights for the workload rule.

    The checker's rules find each of these at once, so the proof is a tree of one closed leaf.
    """
    shop = board.shop
    bound, weights = root_bound(shop)
    machines, first_options = np.unique(shop.option_machine, return_index=True)
    for weight in weights:
        proof.add_weights(np.column_stack((first_options, weight[machines]))[weight[machines] > 0])
    if proof.bound is None or bound > proof.bound:
        if bound:
            proof.add_tree(bound - 1, bytes([CLOSED]))
        proof.add_bound(bound)
    board.raise_bound(bound, "preemptive")
    return weights


def root_bound(shop: Shop) -> tuple[int, tuple[Ints, ...]]:
    """The bound, above `highest_cost` if the shop is plainly infeasible, and the weights."""
    starts, ends = shop.head, shop.head + shop.duration
    if shop.downtime.size:
        starts, ends = earliest_times(shop)
    bound = shop.objective.cost(ends)
    if (ends > shop.latest).any():
        return shop.highest_cost + 1, ()
    if isinstance(shop.objective, Sum):  # it has no tails, so no one machine bounds it
        return bound, ()
    bound = _preemptive_bound(shop, starts, max(0, bound))
    if bound > shop.highest_cost:
        return shop.highest_cost + 1, ()
    weights: tuple[Ints, ...] = ()
    if shop.has_choice:
        equal = np.ones(shop.resources, np.int64)
        near = (
            workload_bound(shop, equal, bound)
            if shop.last_end * int(shop.capacity.sum()) < 2**62
            else bound
        )
        weights = workload_weights(shop, near)
    for rule in (workload_bound, idle_bound):
        for weight in weights:
            bound = rule(shop, weight, bound)
    return bound, weights


def _preemptive_bound(shop: Shop, starts: Ints, least: int) -> int:
    """The first horizon from `least` in which each resource can do the work that it is sure to get.

    Its clock stops during downtime, and runs as many times as fast as it has units. Tails then
    depend on the horizon, so that takes a bisection.
    """
    holders, resources = _certain_holdings(shop)
    if not holders.size:
        return least
    alone = job_shop_from(shop.duration[holders], np.arange(holders.size), resources)
    # Nothing ends after `last_end`, so no tail needs to be below minus that.
    tails, units = np.maximum(shop.tail[holders], -shop.last_end), shop.capacity[resources]
    most = int(units.max()) * shop.last_end
    if not shop.downtime.size and units.max() == 1:
        alone = alone._replace(head=starts[holders], tail=tails + most)
        return max(least, tightest_machine(alone)[0] - most)

    def clock(times: Ints) -> Ints:
        return units * (uptime_until(shop, resources, times) if shop.downtime.size else times)

    alone = alone._replace(head=clock(starts[holders]))

    def fits(horizon: int) -> bool:
        due = clock(np.minimum(shop.latest[holders], horizon - tails))
        return tightest_machine(alone._replace(tail=most - due))[0] <= most

    return least + bisect_left(range(least, shop.highest_cost + 1), True, key=fits)


def _certain_holdings(shop: Shop) -> tuple[Ints, Ints]:
    """The `holdings` that hold under any options."""
    holders, resources = holdings(shop, shop.option_offsets[:-1])
    stride = shop.downtime_offsets.size
    always = owners_of(shop.held_offsets) * stride + shop.held
    has_one = np.diff(shop.option_offsets)[holders] == 1
    certain = (has_one | np.isin(holders * stride + resources, always)) & (
        shop.duration[holders] > 0
    )
    return holders[certain], resources[certain]
