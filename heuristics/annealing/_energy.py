"""The energy of a schedule, in ticks.

Its main term is a soft maximum of all paths, s log sum exp(length / s), with the *softness* s. Each
path crosses the cut once, along a machine or a job, so the sum has a *weight* for each of those.
Unlike the makespan, it falls whenever one of several long paths gets shorter.

Work has a price too, since a slow machine is missed later. And loads that should fill the machines
exactly have a term of their own: see `_loads.py`.
"""

from typing import NamedTuple

import numpy as np

from jsbound.heuristics.annealing._graph import Graph, Side
from jsbound.heuristics.annealing._loads import FullLoads
from jsbound.runtime import inline, signed

_REACH = 3.4  # softnesses; with it, `joined` is close to the soft maximum of two lengths
_ENTRIES, _LONGEST = 2048, 1700  # in the table of weights, and that of the longest path
_RESOLUTION = 64  # entries per softness
_WEIGHTS = np.exp((np.arange(_ENTRIES) - _LONGEST) / _RESOLUTION)
_LEAST_WEIGHT = float(_WEIGHTS[0])


class Climate(NamedTuple):
    """All are in ticks."""

    temperature: float
    softness: float
    price: float  # of a tick of work
    full: FullLoads
    bonus: float  # for each machine that is full; with 0, loads have no term
    fine: float  # for each tick that one is overfull
    stride: int  # the cut runs ahead of the earliest free operation by up to this time


class Scale(NamedTuple):
    """What stays fixed in a sweep."""

    origin: float  # the length that has the table's first weight
    density: float  # entries per tick
    reach: float  # for `joined`


@inline
def new_scale(graph: Graph, behind: Side, ahead: Side, softness: float) -> Scale:
    """Also weigh the paths. Nothing may be behind the cut."""
    longest, density, total = 0.0, _RESOLUTION / softness, 0.0
    for operation in range(behind.date.size):
        longest = max(longest, behind.ready[operation] + ahead.length[operation])
    scale = Scale(longest - _LONGEST / density, density, _REACH * softness)
    for operation in ahead.front:
        total += weight_of(scale, behind.ready[operation] + ahead.length[operation])
    graph.weight[0] = 2 * max(total, 1.0)  # the jobs weigh about as much as the machines
    return scale


@inline
def weight_of(scale: Scale, length: float) -> float:
    entry = min(max((length - scale.origin) * scale.density, 0.0), _ENTRIES - 1.0)
    return _WEIGHTS[np.uint64(signed(entry))]


@inline
def ticks_per_weight(graph: Graph, climate: Climate) -> float:
    """The slope of the soft maximum. A move that has a chance changes the sum only a little."""
    return climate.softness / max(graph.weight[0], _LEAST_WEIGHT)


@inline
def load_energy(graph: Graph, climate: Climate, machine: int, more: int) -> float:
    """With so much more work on the machine."""
    over = graph.load[machine] + more - climate.full.most[machine]
    is_full = (over <= 0) & (over >= -climate.full.leeway)
    return climate.fine * max(over, 0) - (climate.bonus if is_full else 0.0)
