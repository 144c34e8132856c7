"""The trees of a certificate as lemmas.

Each closed subtree of modest size becomes one lemma, in compiled code: that the decisions above it
cannot all hold. This file walks the few nodes above those subtrees. A lemma of a first branch
implies the second decision, and at the end of a tree the lemmas become the nogoods of the next.
So no more than one subtree's lines need be in memory, however long the proof.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from jsbound.checker import Rejected
from jsbound.core import NONE, Ints
from jsbound.plain._draft import ROOT, ROWS, WANTED, WHOLE, Draft, new_draft
from jsbound.plain._fixpoint import FAILED
from jsbound.plain._lines import (
    CONDITION,
    needed_lemmas,
    renumber_operations,
    renumber_options,
    text_of,
)
from jsbound.plain._model import Setting
from jsbound.plain._state import (
    ABSENT,
    DECIDED,
    EMPTIED,
    NOGOOD,
    SIZE,
    THOROUGH,
    UNBOUNDED,
    NoRoom,
    Reason,
    State,
    move,
    new_state,
    raise_bound,
)
from jsbound.plain._subtree import (
    ASSUME,
    COLUMNS,
    NEEDED,
    NOT_REFUTED,
    PROVE_FACTS,
    PROVE_SUBTREE,
    Descent,
    perform,
    put_decision,
    put_heading,
    time_of,
)
from jsbound.plain._trees import checked_nodes, node_at, skip, survey
from jsbound.plain.rules import RULES, new_slots, tables_for
from jsbound.proof import Bytes

# A lemma proves again what it needs of the path above it, so subtrees should be large. But one
# runs without a look at Ctrl-C, and a split's cost grows with the shop. This many bytes of tree,
# divided by the number of options, take a second or two.
_SUBTREE_BYTES = 1 << 22
# Whether a lemma is needed shows only at the end. Up to this many rows (64 MB) wait for that.
_WAITING_ROWS = 1 << 21

Outcome = TypeVar("Outcome")
Arrays = TypeVar("Arrays", State, Draft, Descent)


class _Lemma(NamedTuple):
    first: int  # its first row in `State.nogoods`
    rows: dict[int, int]  # the row of each decision that it has, by the decision's depth


@dataclass
class _Split:
    code: int
    time: int
    trail: int
    active: int
    in_first_branch: bool = True


class Replay:
    def __init__(self, setting: Setting) -> None:
        """Each operation must have an option that fits in its bounds."""
        self.bytes_done = 0
        model = self._model = setting.model
        self._tables = tables_for(RULES, setting)
        bounds, self._options = setting.bounds, setting.options
        self._operations = setting.operations
        self._state = new_state(model, bounds, new_slots(model), setting.shop.is_cyclic)
        self._draft = new_draft(bounds, 2 * _WAITING_ROWS)
        self._descent = Descent(
            np.zeros((64, COLUMNS), np.int64), np.zeros((bounds.size, 2), np.int64)
        )
        self._codes = 2 * len(model.variable)
        self._nodes: Bytes = checked_nodes(b"", self._codes)  # of the present record
        self._splits: list[_Split] = []
        self._nogoods: list[int] = []  # those of the present tree
        self._nogood_rows = self._active = 0
        for option in np.flatnonzero(bounds[::2] + model.duration + bounds[1::2] > 0).tolist():
            raise_bound(model, self._state, 2 * option, ABSENT, (EMPTIED, 2 * option, 0))

    def text(self, bodies: Iterable[bytes]) -> Iterator[bytes]:
        """The lemmas, in pieces. An empty piece comes whenever there is progress to report."""
        for body in bodies:
            self._nodes, at, before = checked_nodes(body, self._codes), 0, self.bytes_done
            self._begin_tree()
            while at < len(body):
                at, lemma = self._step(at)
                self.bytes_done = before + at
                if lemma is not None:
                    yield from self._flush(last_only=True)
                    return
                if self._draft.at[ROWS] > _WAITING_ROWS:
                    yield from self._flush(last_only=False)
                yield b""
        raise Rejected("nothing in the certificate proves the bound that it claims")

    def _flush(self, last_only: bool) -> Iterator[bytes]:
        rows = needed_lemmas(self._draft.rows[: self._draft.at[ROWS]], last_only)
        if self._options is not None:
            renumber_options(rows, self._options)
        if self._operations is not None:
            renumber_operations(rows, self._operations)
        yield from text_of(rows, [rule.leaf for rule in RULES])
        self._draft.at[ROWS] = self._draft.at[WHOLE] = 0

    def _begin_tree(self) -> None:
        if self._active != FAILED:
            active = np.array([*self._state.active[: self._active], *self._nogoods], np.int64)
            self._state, self._active = self._state._replace(active=active), active.size
            self._nogoods.clear()
            self._assume(NONE, 0, (DECIDED, 0, 0))

    def _step(self, at: int) -> tuple[int, _Lemma | None]:
        """Go down one split, or past one subtree. Return the next place, and the last lemma."""
        nodes, limit = self._nodes, at + max(1, _SUBTREE_BYTES // self._model.duration.size)
        if self._active == FAILED or survey(nodes, at, limit, self._codes, False) != NONE:
            return self._backtrack(*self._prove(at))
        code, time, at = node_at(self._model, nodes, at)
        if code == NONE:
            return self._backtrack(at, None)
        self._splits.append(_Split(code, time, self._state.at[SIZE], self._active))
        self._assume(code, time, (DECIDED, len(self._splits) - 1, 0))
        return at, None

    def _backtrack(self, at: int, lemma: _Lemma | None) -> tuple[int, _Lemma | None]:
        """Enter the next second branch. `lemma` refutes the subtree that ends here, if one does."""
        while self._splits:
            split = self._splits.pop()
            depth, self._active = len(self._splits), split.active
            move(self._model, self._state, split.trail)
            if lemma is not None and depth not in lemma.rows:
                at = skip(self._nodes, at) if split.in_first_branch else at
                continue
            if lemma is not None:
                self._nogoods.append(lemma.first)
            if not split.in_first_branch:
                lemma = None
                continue
            if lemma is None:
                split.in_first_branch = False
                self._splits.append(split)
                self._assume(split.code ^ 1, split.time, (DECIDED, depth, 0))
            else:
                code, time, _ = self._state.nogoods[lemma.rows[depth]].tolist()
                self._assume(code ^ 1, time, (NOGOOD, lemma.first, lemma.rows[depth]))
            return at, None
        if lemma is None:
            self._begin_tree()
        return at, lemma

    def _assume(self, code: int, time: int, reason: Reason) -> None:
        self._active = self._retry(lambda: self._perform(ASSUME, code, time, reason))
        if not self._splits and self._active != FAILED:
            size = self._state.at[SIZE]
            if size > self._draft.at[ROOT]:
                self._retry(lambda: self._perform(PROVE_FACTS, size, 0))

    def _perform(self, which: int, x: int, y: int, reason: Reason = (DECIDED, 0, 0)) -> int:
        arrays = self._state, self._draft, self._descent, self._nodes
        task = which, int(x), int(y), int(self._active)
        return perform(self._tables, self._model, *arrays, task, reason)

    def _prove(self, at: int) -> tuple[int, _Lemma]:
        at, number, conditions = self._retry(lambda: self._write_lemma(at))
        first, self._nogood_rows = self._nogood_rows, self._nogood_rows + len(conditions)
        while self._nogood_rows >= len(self._state.nogoods):  # a blank row follows the last
            self._state = _enlarged(self._state, "nogoods")
        for row, (code, (_, time)) in enumerate(conditions.items(), first):
            self._state.nogoods[row] = code, time, number
        return at, _Lemma(first, {d: row for row, (d, _) in enumerate(conditions.values(), first)})

    def _write_lemma(self, at: int) -> tuple[int, int, dict[int, tuple[int, int]]]:
        """Return the next place, the lemma's number, and the depth and time of each condition."""
        model, draft, descent = self._model, self._draft, self._descent
        depth = len(self._splits)
        if depth > len(descent.levels):
            raise NoRoom("levels")
        at = self._perform(PROVE_SUBTREE, at, depth)
        if at == NOT_REFUTED:
            raise Rejected("a tree closes a leaf at which the rules find no contradiction")
        conditions = {}  # of two with one code, the later implies the earlier
        for level, needed in enumerate(descent.levels[:depth, NEEDED].tolist()):
            if needed != UNBOUNDED:
                split = self._splits[level]
                code = split.code if split.in_first_branch else split.code ^ 1
                conditions[code] = level, time_of(code, needed)
        for code, (_, time) in reversed(conditions.items()):
            put_decision(model, draft, code, time, CONDITION)
        return at, put_heading(draft), conditions

    def _retry(self, step: Callable[[], Outcome]) -> Outcome:
        """Take a step. If it runs out of room, undo it and enlarge the array that was full."""
        size, conflict = self._state.at[SIZE], self._state.conflict.copy()
        while True:
            try:
                return step()
            except NoRoom as full:
                self._start_again(size, conflict)
                name = full.args[0]
                self._state, self._draft, self._descent = (
                    _enlarged(self._state, name),
                    _enlarged(self._draft, name),
                    _enlarged(self._descent, name),
                )

    def _start_again(self, size: int, conflict: Ints) -> None:
        state, draft = self._state, self._draft
        move(self._model, state, size)
        state.conflict[:], state.stale[:], state.at[THOROUGH] = conflict, 1, 0
        draft.want[:], draft.listed[:] = draft.base, 0
        draft.at[ROWS], draft.at[WANTED] = draft.at[WHOLE], 0


def _enlarged(arrays: Arrays, name: str) -> Arrays:
    """With twice the room in the array of this name, if there is one."""
    if name not in arrays._fields:
        return arrays
    old: Ints = getattr(arrays, name)
    new = np.zeros((2 * len(old), *old.shape[1:]), np.int64)
    new[: len(old)] = old
    return arrays._replace(**{name: new})
