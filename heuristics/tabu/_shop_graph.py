"""The disjunctive graph of a shop: arcs with lags, several resources, a choice, downtime, set-ups.

An operation has a *slot* in the sequence of each resource that it holds. Slot v is operation v's on
its machine, and changes sequence with the option. Node n stands for "no neighbour", and bounds
each sequence at both ends.

Paths are measured against a *target* horizon, which gives each operation a latest end, as a
deadline does. The *excess* is the most by which an operation is late. So one number drives the
search to meet the deadlines and to shorten the horizon, and 0 or less means that it has done both.
"""

from typing import Any, NamedTuple

import numpy as np

from jsbound.core import NO_DATE, Ints, Shop, offsets_of, owners_of
from jsbound.heuristics.dispatching import Setups, mirrored_downtime, setups_of
from jsbound.heuristics.graph import Nodes
from jsbound.runtime import signed

END: Any = np.uint32(2**32 - 1)
"""Ends an operation's list of slots or of arcs. Most lists have one entry, and loop once."""


class ShopPaths(NamedTuple):
    """The longest paths on one side of each operation. On the later side time is negated."""

    step: int  # from a place in a sequence to the next on this side
    neighbour: Nodes  # by arc; arc v is operation v's first
    lag: Ints
    next_arc: Nodes
    downtime: Ints
    date: Ints  # the least value of `ready`
    ready: Ints  # the longest path to the operation by an arc
    length: Ints  # the longest path to it, the operation included: its end, or -(its latest start)


class Options(NamedTuple):
    first: Nodes  # by operation
    last: Nodes
    chosen: Nodes
    resource: Nodes  # by option
    duration: Ints


class Sequences(NamedTuple):
    """Resource r has the places between first[r] and end[r], both of which hold node n."""

    first: Nodes
    end: Nodes
    operation: Nodes  # by place
    slot: Nodes
    place: Nodes  # by slot
    resource: Nodes
    owner: Nodes
    next_slot: Nodes


class ShopGraph(NamedTuple):
    """A selection and its longest paths, which `_shop_paths.py` keeps up to date."""

    duration: Ints  # of the chosen option
    options: Options
    sequences: Sequences
    before: ShopPaths
    after: ShopPaths
    downtime_offsets: Ints
    latest: Ints  # as in `Shop`
    tail: Ints
    finals: Nodes  # the operations whose latest end does not follow from a successor's
    order: Nodes  # topological
    rank: Nodes  # the inverse of `order`
    spare: Nodes  # scratch
    load: Ints  # by resource: the durations of the options chosen on it
    setups: Setups | None


def new_shop_graph(shop: Shop) -> ShopGraph:
    """Call `load_plan` before any other use."""
    size, options = shop.duration.size, _options(shop)
    sequences = _sequences(shop, options)
    is_final = shop.latest == np.minimum(shop.deadline, shop.last_end)
    is_final |= shop.tail == -shop.grace
    further = sequences.first.size + 1 - shop.downtime_offsets.size
    return ShopGraph(
        duration=np.zeros(size + 1, np.int64),
        options=options,
        sequences=sequences,
        before=_side(-1, *shop.predecessors, shop.downtime, shop.head),
        after=_side(1, *shop.successors, mirrored_downtime(shop), np.zeros(size, np.int64)),
        downtime_offsets=np.pad(shop.downtime_offsets, (0, further), "edge"),
        latest=shop.latest,
        tail=shop.tail,
        finals=_nodes(np.flatnonzero(is_final)),
        order=np.zeros(size, np.uint32),
        rank=np.zeros(size + 1, np.uint32),
        spare=np.zeros(size, np.uint32),
        load=np.zeros(sequences.first.size, np.int64),
        setups=setups_of(shop, sequences.first.size) if shop.changeovers else None,
    )


def _options(shop: Shop) -> Options:
    """An option that needs no place on its machine gets a resource of its own.

    It may last no time, and then it is the only one worth having. Or its machine is held anyway.
    """
    first, last = shop.option_offsets[:-1].copy(), shop.option_offsets[1:] - 1
    owner, resources = owners_of(shop.option_offsets), shop.resources
    instant = np.flatnonzero(shop.option_duration == 0)
    first[owner[instant]] = instant
    last[owner[instant]] = first[owner[instant]]
    held = owners_of(shop.held_offsets) * resources + shop.held
    apart = np.isin(owner * resources + shop.option_machine, held) | (shop.option_duration == 0)
    resource = np.where(apart, resources + np.cumsum(apart) - 1, shop.option_machine)
    return Options(
        _nodes(first), _nodes(last), _nodes(first), _nodes(resource), shop.option_duration
    )


def _sequences(shop: Shop, options: Options) -> Sequences:
    size, holder = shop.duration.size, owners_of(shop.held_offsets)
    lasting = shop.duration[holder] > 0
    holder, held = holder[lasting], shop.held[lasting]
    users = np.concatenate((options.resource, held))
    offsets = offsets_of(2 + np.bincount(users, minlength=shop.resources))
    return Sequences(
        first=_nodes(offsets[:-1]),
        end=_nodes(offsets[:-1] + 1),
        operation=np.full(offsets[-1], size, np.uint32),
        slot=np.zeros(offsets[-1], np.uint32),
        place=np.zeros(size + held.size, np.uint32),
        resource=_nodes(np.concatenate((options.resource[options.first], held))),
        owner=_nodes(np.concatenate((np.arange(size), holder))),
        next_slot=_lists(size, holder),
    )


def _side(
    step: int, offsets: Ints, neighbours: Ints, lags: Ints, downtime: Ints, date: Ints
) -> ShopPaths:
    size, owner = date.size, owners_of(offsets)
    further = np.arange(owner.size) > offsets[owner]
    arcs = np.where(further, size + np.cumsum(further) - 1, owner)
    neighbour = np.full(size + further.sum(), size, np.uint32)
    lag = np.zeros(neighbour.size, np.int64)
    neighbour[arcs], lag[arcs] = neighbours, lags
    ready, length = np.full((2, size + 1), -NO_DATE)
    next_arc = _lists(size, owner[further])
    return ShopPaths(signed(step), neighbour, lag, next_arc, downtime, date, ready, length)


def _lists(size: int, owners: Ints) -> Nodes:
    """Link entry v to the further entries of owner v, which come after the first `size`."""
    owner = np.concatenate((np.arange(size), owners))
    entries = owner.argsort(kind="stable")
    linked = owner[entries[:-1]] == owner[entries[1:]]
    following = np.full(owner.size, END)
    following[entries[:-1][linked]] = entries[1:][linked]
    return following


def _nodes(values: np.ndarray) -> Nodes:
    return values.astype(np.uint32)
