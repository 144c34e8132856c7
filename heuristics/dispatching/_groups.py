"""Operations that must be placed together, since a later one can hold up an earlier one.

Follow the arcs forwards, and those with a maximal wait or blocking backwards too. A *group* is a
strongly connected part of that graph: in a no-wait or blocking job shop, a job. No cycle joins
several groups, so they can be placed one after another.
"""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from jsbound.core import NO_DATE, NONE, Ints, Shop, offsets_of


class Groups(NamedTuple):
    """By operation. The members of a group are listed in topological order."""

    leader: Ints  # the first member
    following: Ints  # the next, or NONE
    preceding: Ints


def groups_of(shop: Shop) -> Groups:
    if not shop.is_cyclic:
        nobody = np.full(shop.size, NONE)
        return Groups(np.arange(shop.size), nobody, nobody)
    earlier, later, _ = shop.arcs.T
    is_tight = (shop.max_wait[earlier] < NO_DATE) | (shop.blocks[earlier] & (later == earlier + 1))
    sources, sinks = np.append(earlier, later[is_tight]), np.append(later, earlier[is_tight])
    part = _strong_parts(shop.size, sources, sinks)
    members = shop.order[part[shop.order].argsort(kind="stable")]
    _, firsts, sizes = np.unique(part[members], return_index=True, return_counts=True)
    linked = part[members[:-1]] == part[members[1:]]
    one, other = members[:-1][linked], members[1:][linked]
    groups = Groups(*(np.full(shop.size, NONE) for _ in Groups._fields))
    groups.leader[members] = members[firsts].repeat(sizes)
    groups.following[one], groups.preceding[other] = other, one
    return groups


def awaited_by(shop: Shop, groups: Groups, chosen: np.ndarray) -> np.ndarray:
    """Which operations are in the groups of the chosen, or in any that must be placed earlier."""
    is_awaited = np.zeros(shop.size, bool)
    if roots := groups.leader[chosen].tolist():
        earlier, later = groups.leader[shop.arcs[:, :2].T]
        is_awaited[[node for _, node in _depth_first(shop.size, roots, later, earlier)]] = True
    return is_awaited[groups.leader]


def _strong_parts(size: int, sources: Ints, sinks: Ints) -> Ints:
    """A label for each node, by Kosaraju's two searches."""
    finished = [node for _, node in _depth_first(size, range(size), sources, sinks)]
    roots, nodes = zip(*_depth_first(size, finished[::-1], sinks, sources), strict=True)
    return np.array(roots)[np.argsort(nodes)]


def _depth_first(
    size: int, roots: Iterable[int], sources: Ints, sinks: Ints
) -> Iterator[tuple[int, int]]:
    """Each node as the search leaves it, after the root that it was reached from."""
    offsets = offsets_of(np.bincount(sources, minlength=size)).tolist()
    targets, cursor = sinks[sources.argsort(kind="stable")].tolist(), offsets[:-1]
    is_seen = [False] * size
    for root in roots:
        path = [] if is_seen[root] else [root]
        while path:
            node = path[-1]
            is_seen[node] = True
            if cursor[node] == offsets[node + 1]:
                yield root, path.pop()
                continue
            if not is_seen[target := targets[cursor[node]]]:
                path.append(target)
            cursor[node] += 1
