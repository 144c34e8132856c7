"""The first bound of a real shop: its longest path, its fullest resource, and its workload."""

import numpy as np

from jsbound.bnb.bounds._preemptive import tightest_machine
from jsbound.bnb.bounds._weights import workload_bound, workload_weights
from jsbound.core import GeneralShop, Ints, holdings, owners_of, shop_from
from jsbound.proof import CLOSED, Proof
from jsbound.runtime import Board


def post_root_bound(board: Board, proof: Proof) -> tuple[Ints, ...]:
    """Post the bound, and return the weights for the workload rule.

    The checker's rules find each of these at once, so the proof is a tree of one closed leaf.
    """
    shop = board.general
    assert shop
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


def root_bound(shop: GeneralShop) -> tuple[int, tuple[Ints, ...]]:
    """The bound, which exceeds `last_end` if the shop is plainly infeasible, and the weights."""
    bound = max(0, int((shop.head + shop.duration + shop.tail).max()), _preemptive_bound(shop))
    if bound > shop.last_end or (shop.head + shop.duration > shop.latest).any():
        return shop.last_end + 1, ()
    weights: tuple[Ints, ...] = ()
    if shop.option_machine.size > shop.job.size:
        equal = np.ones(shop.downtime_offsets.size - 1, np.int64)
        near = workload_bound(shop, equal, bound) if shop.last_end * equal.size < 2**62 else bound
        weights = workload_weights(shop, near)
    return max([bound, *(workload_bound(shop, weight, bound) for weight in weights)]), weights


def _preemptive_bound(shop: GeneralShop) -> int:
    """Of the work that each resource has under any options, and without its downtime."""
    holders, resources = holdings(shop, shop.option_offsets[:-1])
    stride = shop.downtime_offsets.size
    always = owners_of(shop.held_offsets) * stride + shop.held
    has_one = np.diff(shop.option_offsets)[holders] == 1
    certain = (has_one | np.isin(holders * stride + resources, always)) & (
        shop.duration[holders] > 0
    )
    holders, resources = holders[certain], resources[certain]
    if not holders.size:
        return 0
    # Nothing ends after `last_end`, so no tail needs to be below minus that.
    tails = np.maximum(shop.tail[holders], -shop.last_end) + shop.last_end
    alone = shop_from(shop.duration[holders], np.arange(holders.size), resources)
    return tightest_machine(alone._replace(head=shop.head[holders], tail=tails))[0] - shop.last_end
