"""The rules by which the edge-finder decides disjuncts: Applegate and Cook (1991), (17) and (18).

The paper's E is a head and its F a tail. C holds the operations of a machine that still have an
open disjunct. A rule takes a machine by its first node, in either direction of time.
"""

from typing import NamedTuple

import numpy as np

from jsbound.bnb.edge_finder._disjuncts import (
    LB,
    NO_CAUSE,
    UB,
    WORK,
    Disjuncts,
    decide,
    is_open,
    mirror,
    raise_head,
    sort_by_head,
)
from jsbound.core import NONE, Ints
from jsbound.runtime import inline, peek, routine

_NEVER = 2**62


class Rules(NamedTuple):
    by_head: Ints  # each machine's nodes; kept between calls, since it stays nearly sorted
    candidate: Ints  # the node is in Ê: it could be first of C. Its mirror's entry is for F̂.
    machine_bound: Ints  # the preemptive bound of C when the rules last ran
    # C in the order of `by_head`, copied because deciding a disjunct moves heads and tails:
    node: Ints
    head: Ints
    duration: Ints
    tail: Ints
    work_from: Ints  # the duration of the members of S from this position on
    follows: Ints  # the operation follows all others whose tail is at least this


def new_rules(state: Disjuncts) -> Rules:
    nodes, width = state.before.shape
    return Rules._make(
        [np.arange(nodes), np.zeros(nodes, np.int64), np.zeros_like(state.dirty)]
        + [np.zeros(width, np.int64) for _ in range(6)]
    )


@routine
def apply_rules(state: Disjuncts, rules: Rules, first: int) -> bool:
    """Run every rule once on a machine, in both directions. False is a dead end."""
    for side in (first, mirror(state, first)):
        size = _copy_open(state, rules, side)
        state.scalars[WORK] += size * state.size[side]
        if size == 0:
            return True
        if not (_find_edges(state, rules, size) and _follow_predecessors(state, rules, side)):
            return False
    find_candidates(state, rules, first)
    for side in (first, mirror(state, first)):
        count, only = count_candidates(state, rules, side)
        if count == 1:
            for node in range(side, side + state.size[side]):
                if node != only and is_open(state, only, node) and not decide(state, only, node):
                    return False
            return True  # C has changed, and the machine is dirty again
        if count == 0:
            return count_open(state, side) == 0
    return True


@inline
def count_open(state: Disjuncts, first: int) -> int:
    count = 0
    for node in range(first, first + state.size[first]):
        count += state.undecided[node] > 0
    return count


@inline
def count_candidates(state: Disjuncts, rules: Rules, first: int) -> tuple[int, int]:
    """The size of Ê, and one of its members."""
    count, member = 0, NONE
    for node in range(first, first + state.size[first]):
        if rules.candidate[node]:
            count, member = count + 1, node
    return count, member


@inline
def _copy_open(state: Disjuncts, rules: Rules, first: int) -> int:
    """Sort the machine by head, and copy C. Return its size."""
    by_head, head, end = rules.by_head, state.head, first + state.size[first]
    sort_by_head(state, by_head, first)
    size = 0
    for position in range(first, end):
        node = by_head[position]
        if state.undecided[node]:
            rules.node[size], rules.duration[size] = node, state.duration[node]
            rules.head[size], rules.tail[size] = head[node], head[mirror(state, node)]
            size += 1
    return size


@routine
def _find_edges(state: Disjuncts, rules: Rules, size: int) -> bool:
    """The reverse of (17): i is last of S + i if E(S + i) + p(S + i) + F(S) >= UB.

    It suffices to try as S the operations with a tail and a head of at least given values. For a
    pair, the test is Carlier and Pinson's sharper one: i is last if E_i + p_i + p_j + F_j >= UB.
    """
    head, duration, tail, follows = rules.head, rules.duration, rules.tail, rules.follows
    upper, bound = state.scalars[UB], 0
    for i in range(size):
        follows[i] = _NEVER
    for k in range(size):
        least_tail, work = tail[k], 0
        for j in range(size - 1, -1, -1):
            work += duration[j] if tail[j] >= least_tail else 0
            rules.work_from[j] = work
        end = 0  # the largest E(S) + p(S) over the sets S that begin at or before i
        for i in range(size):
            inside = tail[i] >= least_tail
            with_i = max(end, head[i] + rules.work_from[i])
            end = with_i if inside else end
            if (not inside) & (with_i + duration[i] + least_tail >= upper):
                follows[i] = min(follows[i], least_tail)
        bound = max(bound, end + least_tail)
    if bound >= upper:
        return False
    state.scalars[LB] = max(state.scalars[LB], bound)
    rules.machine_bound[state.machine[rules.node[0]]] = bound
    for i in range(size):
        later, room = rules.node[i], upper - head[i] - duration[i]
        first = state.first[later]
        for j in range(size - 1, -1, -1):  # latest first, so that transitivity does the rest
            earlier = rules.node[j]
            implied = (tail[j] >= follows[i]) | (duration[j] + tail[j] >= room)
            new = implied & (i != j) & (not state.before[later, earlier - first])
            if new and (peek(state.stop, 0) or not decide(state, earlier, later)):
                return False
    return True


@routine
def _follow_predecessors(state: Disjuncts, rules: Rules, first: int) -> bool:
    """An operation waits for E(S) + p(S), for each set S of its predecessors on the machine."""
    by_head, size = rules.by_head, state.size[first]
    for position in range(first, first + size):
        node, end = by_head[position], 0
        least_head, work = _NEVER, 0  # a running minimum, as heads may have moved since the sort
        for other in range(position - 1, first - 1, -1):
            earlier = by_head[other]
            if state.before[node, earlier - first]:
                least_head = min(least_head, state.head[earlier])
                work += state.duration[earlier]
                end = max(end, least_head + work)
        if end > state.head[node] and not raise_head(state, node, end, NO_CAUSE):
            return False
    return True


@routine
def find_candidates(state: Disjuncts, rules: Rules, first: int) -> None:
    """Compute Ê and F̂: drop what has a predecessor in C, and what (18) rules out."""
    size, candidate, work = state.size[first], rules.candidate, 0
    sides = (first, mirror(state, first))
    for node in range(first, first + size):
        work += state.duration[node] if state.undecided[node] else 0
    for side in sides:
        for node in range(side, side + size):
            possible = state.undecided[node] > 0
            if possible:
                for slot in range(size):
                    possible &= not (state.before[node, slot] & (state.undecided[side + slot] > 0))
            candidate[node] = possible
    changed = True
    while changed:
        changed = False
        for side in sides:
            other_side, least_tail = mirror(state, side), _NEVER
            for node in range(other_side, other_side + size):
                if candidate[node]:
                    least_tail = min(least_tail, state.head[node])
            for node in range(side, side + size):
                if candidate[node] and state.head[node] + work + least_tail >= state.scalars[UB]:
                    candidate[node], changed = 0, True
