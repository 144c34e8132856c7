"""The machine rules with set-ups: each user has its pad in front, and each set its tour."""

from jsbound.checker._inline import inline, routine
from jsbound.checker._machine import Indices, sort_by
from jsbound.checker._shop_windows import HEAD, TAIL, ShopWindows, of_slot, raise_side
from jsbound.checker._users import ABSENT, FAR, PRESENT, SLOT, times_of
from jsbound.checker.rules._gaps import (
    DUE,
    GAPS_FROM,
    GAPS_TO,
    KIND_BIT,
    LATEST,
    LEAVES,
    LONG,
    NEAR,
    PAD,
    STATE,
    TOURS,
    Orders,
)
from jsbound.core import Ints


@routine
def families(table: Orders, w: ShopWindows, row: int, users: Ints, entries: Ints) -> bool:
    """`times` must be lined up. NEAR, LONG and DUE become the padded head, length and deadline."""
    times, present = table.times, 0
    for j in range(len(users)):
        head, length, deadline, _ = times_of(w, users[j])
        head, times[LONG, j] = head - entries[j, PAD], length + entries[j, PAD]
        times[NEAR, j], times[DUE, j] = (
            (w.frame - deadline, w.frame - head) if row & 1 else (head, deadline)
        )
        table.order[present] = j
        present += times[STATE, j] == PRESENT
    order, tours = table.order[:present], table.lists[table.resources[row >> 1, TOURS] :]
    sort_by(order, times[NEAR])
    for k in range(len(users)):
        if times[STATE, k] == ABSENT:
            continue
        gaps = table.lists[entries[k, GAPS_FROM if row & 1 else GAPS_TO] :]
        _raise(
            w, users[k], entries[k], row, _after_predecessors(times, entries, order, tours, gaps, k)
        )
        if times[STATE, k] == PRESENT:
            due = times[DUE, k]
            end = _ends(times, entries, order, tours, due, 0, FAR)[0]
            if end > due:
                return False
            for i in range(len(users)):
                near, long = times[NEAR, i], times[LONG, i]
                if near + long <= due < times[DUE, i] and times[STATE, i] != ABSENT:
                    after, with_it = _ends(
                        times, entries, order, tours, due, entries[i, KIND_BIT], near
                    )
                    if with_it + long > due:
                        _raise(w, users[i], entries[i], row, after)
    return True


@inline
def _after_predecessors(
    times: Ints, entries: Ints, order: Indices, tours: Ints, gaps: Ints, i: int
) -> int:
    end, work, kinds = -FAR, 0, entries[i, KIND_BIT]
    for j in order[::-1]:
        counts = (times[LEAVES, i] + gaps[j] > times[LATEST, j]) & (j != i)
        work, kinds = work + counts * times[LONG, j], kinds | counts * entries[j, KIND_BIT]
        end = max(end, times[NEAR, j] + work + tours[kinds] if counts else end)
    return int(end)


@inline
def _ends(
    times: Ints, entries: Ints, order: Indices, tours: Ints, due: int, kinds: int, latest: int
) -> tuple[int, int]:
    """The ECT of those due by then, with more kinds; and that if no head counts beyond `latest`."""
    end = sooner = -FAR
    work = 0
    for j in order[::-1]:
        if times[DUE, j] <= due:
            work, kinds = work + times[LONG, j], kinds | entries[j, KIND_BIT]
            end = max(end, times[NEAR, j] + work + tours[kinds])
            sooner = max(sooner, min(times[NEAR, j], latest) + work + tours[kinds])
    return end, sooner


@inline
def _raise(w: ShopWindows, user: Ints, entry: Ints, row: int, padded: int) -> None:
    if row & 1:
        raise_side(w, of_slot(w, user[SLOT], TAIL), padded)
    else:
        raise_side(w, of_slot(w, user[SLOT], HEAD), padded + entry[PAD])
