"""The workload rule, for machines that can stand in for each other.

While the options are open no machine has work of its own, so the one-machine rules see nothing. But
give each machine a weight: every operation costs at least its cheapest weighted option, and the sum
must fit into the weighted time that the machines have. What is left over is the slack, and an
option that costs more than that above the cheapest cannot be chosen. Any weights are sound.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation._state import HEAD, QUEUED, TAIL, Layout, State
from jsbound.bnb.propagation._vector import unsigned
from jsbound.bnb.propagation.rules._arcs import raise_cell
from jsbound.bnb.propagation.rules._pace import is_resting, new_paces, note_gain
from jsbound.bnb.propagation.rules._rule import Places, Rule
from jsbound.core import NONE, Ints, Shop, offsets_of, owners_of
from jsbound.runtime import inline

# Columns of Workloads.options, after the cells of its HEAD and TAIL and those of its operation: the
# slot that denies it (or NONE), its row of `machines`, its weighted duration, and the row after its
# operation's last.
_START, _END, _DENIAL, _MACHINE, _COST, _NEXT, _COLUMNS = range(2, 9)
_WEIGHT, _FIRST_SPAN, _END_SPAN = range(3)  # of Workloads.machines; that of all its units
_DEAR = 2**62


class Workloads(NamedTuple):
    """The options that each set of weights counts, operation by operation."""

    offsets: Ints  # by set of weights, into `options`
    options: Ints
    machine_offsets: Ints  # likewise, into `machines`
    machines: Ints
    downtime: Ints

    def new_scratch(self) -> tuple[Ints, Ints]:
        """For each weighted machine, the least head and tail on it; and the pace of each set."""
        return np.zeros((len(self.machines) + 1, 2), np.int64), new_paces(self.offsets.size)


def _new_table(shop: Shop, places: Places, weights: Sequence[Ints]) -> Workloads:
    owner, denial = owners_of(shop.option_offsets), places.denial
    cells = np.hstack((places.of_option[:, :2], places.of_operation[owner, :2]))
    spare = sum(np.count_nonzero(weight) for weight in weights)  # a row for what counts nowhere
    options, machines = [np.zeros((0, _COLUMNS), np.int64)], [np.zeros((0, 3), np.int64)]
    for weight in weights:
        cost = weight[shop.option_machine] * shop.option_duration
        counted = np.flatnonzero(np.isin(owner, owner[cost > 0]))
        number = sum(map(len, machines)) + np.cumsum(weight > 0) - 1
        machine = np.where(cost > 0, number[shop.option_machine], spare)
        following = np.searchsorted(owner[counted], owner, "right") + sum(map(len, options))
        options.append(np.column_stack((cells, denial, machine, cost, following))[counted])
        spans = shop.downtime_offsets
        machines.append(
            np.column_stack((weight * shop.capacity, spans[:-1], spans[1:]))[weight > 0]
        )
    return Workloads(
        offsets=offsets_of([len(part) for part in options[1:]]),
        options=np.ascontiguousarray(np.concatenate(options)),
        machine_offsets=offsets_of([len(part) for part in machines[1:]]),
        machines=np.ascontiguousarray(np.concatenate(machines)),
        downtime=shop.downtime,
    )


def _propagate(
    loads: Workloads, scratch: tuple[Ints, Ints], layout: Layout, state: State, frame: int
) -> bool:
    cells, options, (spans, paces) = state.cells, loads.options, scratch
    for index in range(loads.offsets.size - 1):
        if state.agenda[QUEUED] or is_resting(paces[index]):
            continue
        for machine in range(loads.machine_offsets[index], loads.machine_offsets[index + 1]):
            spans[machine, HEAD] = spans[machine, TAIL] = frame
        slack = regret = 0
        row = loads.offsets[index]
        while row < loads.offsets[index + 1]:
            least, most, following = _DEAR, 0, options[unsigned(row), _NEXT]
            head = cells[unsigned(options[unsigned(row), _START])]
            tail = cells[unsigned(options[unsigned(row), _END])]
            for option in range(row, following):
                entry = options[unsigned(option)]
                if _is_left(state, frame, entry):
                    least, most = min(least, entry[_COST]), max(most, entry[_COST])
                    span = spans[unsigned(entry[_MACHINE])]
                    span[HEAD] = min(span[HEAD], max(head, cells[unsigned(entry[HEAD])]))
                    span[TAIL] = min(span[TAIL], max(tail, cells[unsigned(entry[TAIL])]))
            slack, regret, row = slack - least, max(regret, most - least), following
        for machine in range(loads.machine_offsets[index], loads.machine_offsets[index + 1]):
            start, end = spans[machine, HEAD], frame - spans[machine, TAIL]
            slack += loads.machines[machine, _WEIGHT] * _uptime(loads, machine, start, end)
        if regret > slack:
            note_gain(paces[index])
            if slack < 0 or not _deny_dear(loads, layout, state, frame, index, slack):
                return False
    return True


@inline
def _deny_dear(
    loads: Workloads, layout: Layout, state: State, frame: int, index: int, slack: int
) -> bool:
    options, row = loads.options, loads.offsets[index]
    while row < loads.offsets[index + 1]:
        least, following = _DEAR, options[row, _NEXT]
        for option in range(row, following):
            if _is_left(state, frame, options[option]):
                least = min(least, options[option, _COST])
        for option in range(row, following):
            if options[option, _COST] - least > slack and not raise_cell(
                layout, state, frame, options[option, _DENIAL], frame
            ):
                return False
        row = following
    return True


@inline
def _is_left(state: State, frame: int, entry: Ints) -> bool:
    return entry[_DENIAL] == NONE or state.cells[unsigned(entry[_DENIAL])] < frame


@inline
def _uptime(loads: Workloads, machine: int, start: int, end: int) -> int:
    time = max(0, end - start)
    for span in range(loads.machines[machine, _FIRST_SPAN], loads.machines[machine, _END_SPAN]):
        time -= max(0, min(end, loads.downtime[span, 1]) - max(start, loads.downtime[span, 0]))
    return time


WORKLOAD = Rule(_new_table, _propagate)
