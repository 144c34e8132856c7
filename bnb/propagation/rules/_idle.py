"""The workload rule within spans, which finds the time that machines must stand idle.

Few operations can run at the very start, and few at the very end. So give each machine a span
[a, b], and count only the work that cannot escape from it. An option escapes by `early`, the part
that fits before a, and by `late`, the part that fits after b. A dear option gains its operation
nothing until it has saved what it costs above the cheapest, which is its *excess* in ticks.

A machine's *supply* is then b - a, plus what each option escapes beyond its excess. Under the
weights, the supplies must cover the cheapest cost of each open operation and the real cost of the
others. Any spans are sound. Each end is chosen on its own, within its half of the machine's time.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from jsbound.bnb.propagation._state import (
    HEAD,
    LENGTH,
    QUEUED,
    TAIL,
    Lanes,
    Layout,
    State,
    aligned,
)
from jsbound.bnb.propagation._vector import (
    bits,
    lane_count,
    lanes_of,
    largest,
    load,
    lowest_bit,
    maximum,
    minimum,
    splat,
    store,
    unsigned,
)
from jsbound.bnb.propagation.rules._arcs import raise_cell
from jsbound.bnb.propagation.rules._pace import is_resting, new_paces, note_gain
from jsbound.bnb.propagation.rules._rule import Places, Rule
from jsbound.core import NONE, Ints, Shop, offsets_of, owners_of
from jsbound.runtime import by_reference, inline, signed

# Columns of Idleness.options, after its three cells and its operation's two: the slot that denies
# it, its cost above its operation's cheapest, and that in whole ticks.
_START, _END, _DENIAL, _SURCHARGE, _EXCESS, _COLUMNS = range(3, 9)
_WEIGHT, _FIRST_OPTION = range(2)  # of Idleness.machines
_FIRST_MACHINE, _CHEAPEST = range(2)  # of Idleness.sets; the least cost of all operations
_OWN_EXCESS = 3  # a row of _Lists.options, after HEAD, TAIL and LENGTH
MOST_IDLE_OPTIONS = 512
"""On one machine: a certificate's limit, since its ends take a time that grows with the square."""


@by_reference
class _Lists(NamedTuple):
    options: Lanes  # of one machine, those that are left
    starts: Lanes  # when each begins to count as an escape
    lengths: Lanes  # and for how long
    spans: Ints  # by machine: the HEAD and TAIL of its span
    paces: Ints


class Idleness(NamedTuple):
    """Each of `sets` and `machines` has a further row, which ends the last."""

    sets: Ints
    machines: Ints
    options: Ints
    sample: Lanes  # as long as the longest list

    def new_scratch(self) -> _Lists:
        lane: Any = self.sample.dtype
        size, spans = self.sample.size, np.zeros((len(self.machines), 2), np.int64)
        options = aligned(4 * size, lane).reshape(4, size)
        return _Lists(
            options, aligned(size, lane), aligned(size, lane), spans, new_paces(len(self.sets))
        )


def _new_table(shop: Shop, places: Places, weights: Sequence[Ints]) -> Idleness:
    owner, machine = owners_of(shop.option_offsets), shop.option_machine
    cells = np.column_stack((places.of_option, places.of_operation[owner, :2], places.denial))
    by_machine = np.argsort(machine, kind="stable")
    options, used, counts, cheapest = [np.zeros((0, _COLUMNS), np.int64)], [], [], []
    for weight in weights:
        cost = weight[machine] * shop.option_duration
        own = by_machine[cost[by_machine] > 0]
        machines, sizes = np.unique(machine[own], return_counts=True)
        if (
            machines.size < 2
            or shop.capacity[weight > 0].max() > 1
            or sizes.max() > MOST_IDLE_OPTIONS
        ):
            continue
        least = np.minimum.reduceat(cost, shop.option_offsets[:-1])
        surcharge = (cost - least[owner])[own]
        options.append(np.column_stack((cells[own], surcharge, surcharge // weight[machine[own]])))
        used.append(weight[machines])
        counts.append(sizes)
        cheapest.append(least.sum())
    sizes, lanes = np.concatenate((*counts, [0])), lanes_of(places.lane)
    return Idleness(
        sets=np.column_stack((offsets_of([each.size for each in used]), [*cheapest, 0])),
        machines=np.column_stack((np.concatenate((*used, [0])), offsets_of(sizes[:-1]))),
        options=np.ascontiguousarray(np.concatenate(options)),
        sample=np.zeros((sizes.max() // lanes + 2) * lanes, places.lane),
    )


def _propagate(table: Idleness, lists: _Lists, layout: Layout, state: State, frame: int) -> bool:
    sets, machines = table.sets, table.machines
    for index in range(len(sets) - 1):
        if state.agenda[QUEUED] or is_resting(lists.paces[index]):
            continue
        own = range(sets[index, _FIRST_MACHINE], sets[index + 1, _FIRST_MACHINE])
        slack, dearest = -sets[index, _CHEAPEST], 0
        for machine in own:
            count, paid, most = _gather(table, lists, state, machine)
            supply = _supply(lists, frame, count, lists.spans[machine]) if count else 0
            slack, dearest = slack + machines[machine, _WEIGHT] * supply - paid, max(dearest, most)
        if slack < 0:
            note_gain(lists.paces[index])
            return False
        for machine in own if dearest > slack else range(0):
            if not _deny_dear(table, lists, layout, state, frame, machine, slack):
                return False
        if state.agenda[QUEUED]:
            note_gain(lists.paces[index])
    return True


@inline
def _window(state: State, option: Ints) -> tuple[int, int]:
    cells = state.cells
    return (
        signed(max(cells[unsigned(option[HEAD])], cells[unsigned(option[_START])])),
        signed(max(cells[unsigned(option[TAIL])], cells[unsigned(option[_END])])),
    )


@inline
def _gather(table: Idleness, lists: _Lists, state: State, machine: int) -> tuple[int, int, int]:
    """Return the options left, the surcharges of the present, and the greatest of an open one."""
    count = paid = most = 0
    for row in _options_on(table, machine):
        option, to = table.options[unsigned(row)], unsigned(count)
        length = state.cells[unsigned(option[LENGTH])]
        lists.options[HEAD, to], lists.options[TAIL, to] = _window(state, option)
        lists.options[LENGTH, to] = abs(length)
        lists.options[_OWN_EXCESS, to] = option[_EXCESS] * (length < 0)
        paid += option[_SURCHARGE] * (length > 0)
        most = max(most, option[_SURCHARGE] * (length < 0))
        count += length != 0
    return count, paid, most


@inline
def _options_on(table: Idleness, machine: int) -> range:
    return range(table.machines[machine, _FIRST_OPTION], table.machines[machine + 1, _FIRST_OPTION])


@inline
def _supply(lists: _Lists, frame: int, count: int, span: Ints) -> int:
    """Also choose the span. It must be able to hold any option, or one could save twice."""
    options = lists.options
    head, tail, longest = frame, frame, 0
    for j in range(count):
        head, tail = min(head, options[HEAD, j]), min(tail, options[TAIL, j])
        longest = max(longest, options[LENGTH, j])
    reach = (frame - head - tail - longest) // 2
    for side in range(2):
        span[side] = _idlest(lists, side, count, (tail if side else head) + reach)
    supply = frame - span[HEAD] - span[TAIL]
    for j in range(count):
        window = signed(options[HEAD, j]), signed(options[TAIL, j])
        supply += max(0, _escape(span, window, options[LENGTH, j]) - options[_OWN_EXCESS, j])
    if supply > frame - head - tail:
        span[HEAD], span[TAIL], supply = head, tail, frame - head - tail
    return supply


@inline
def _escape(span: Ints, window: tuple[int, int], duration: int) -> int:
    early, late = span[HEAD] - window[HEAD], span[TAIL] - window[TAIL]
    return min(max(early, 0), duration) + min(max(late, 0), duration)


@inline
def _idlest(lists: _Lists, side: int, count: int, limit: int) -> int:
    """The time up to `limit` that most exceeds the escapes before it. One begins there, or none."""
    starts, lengths, options, size = lists.starts, lists.lengths, lists.options, 0
    for j in range(count):
        start = options[unsigned(side), j] + options[_OWN_EXCESS, j]
        length = options[LENGTH, j] - options[_OWN_EXCESS, j]
        starts[unsigned(size)], lengths[unsigned(size)] = start, length
        size += (start < limit) & (length > 0)
    store(starts, size, splat(starts, limit))
    best, most, zero = 0, NONE, splat(starts, 0)
    for block in range(0, size + 1, lane_count(starts)):
        time, idle = load(starts, block), load(starts, block)
        for j in range(size):
            escape = maximum(time - splat(starts, starts[j]), zero)
            idle = idle - minimum(escape, splat(starts, lengths[j]))
        top = largest(idle)
        if top > most:
            best, most = block + lowest_bit(bits(idle >= splat(starts, top))), top
    return signed(starts[unsigned(best)])


@inline
def _deny_dear(
    table: Idleness,
    lists: _Lists,
    layout: Layout,
    state: State,
    frame: int,
    machine: int,
    slack: int,
) -> bool:
    """Were an option chosen, its surcharge would be due, and all of its escape would count."""
    weight, span = table.machines[machine, _WEIGHT], lists.spans[machine]
    for row in _options_on(table, machine):
        option = table.options[unsigned(row)]
        length = state.cells[unsigned(option[LENGTH])]
        if (length < 0) & (option[_SURCHARGE] > slack):
            saved = min(_escape(span, _window(state, option), -length), option[_EXCESS])
            is_dear = option[_SURCHARGE] - weight * saved > slack
            if is_dear and not raise_cell(layout, state, frame, option[_DENIAL], frame):
                return False
    return True


IDLENESS = Rule(_new_table, _propagate)
