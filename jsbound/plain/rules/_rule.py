"""The contract of a rule, and the compiled functions that run a list of them.

A rule's place in the list gives it a number, its *kind*. That is the kind of the reasons that it
leaves, and of the line that is its leaf. To the kind of a reason, it may add any multiple of KINDS.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeAlias

from jsbound.plain._draft import Draft
from jsbound.plain._lines import FIRST_RULE, Form
from jsbound.plain._model import Model, Setting
from jsbound.plain._state import Reason, State
from jsbound.runtime import inline, switch

KINDS = 64
Tables: TypeAlias = tuple[Any, ...]  # of each listed rule, or None if it is off
Deduction: TypeAlias = tuple[int, int, Reason]  # a side or NONE, its bound, and why


class Rule(NamedTuple):
    new_table: Callable[[Setting], Any]
    """A named tuple of its data and scratch. Rules with the same function share one table."""
    replay: Callable[[Any, Model, State, int], bool]
    """Compiled, with its table and its kind. It runs when the built-in rules are at rest, and must
    reach the checker's fixpoint by `raise_bound` and `fail`."""
    explain: Callable[[Any, Model, State, Draft, Deduction], None]
    """Compiled. It is `refute` of `_explain.py`, for the reasons that `replay` has left."""
    leaf: Form
    features: tuple[str, ...] = ()
    """A shop with none of these neither runs nor compiles it. Without any, it is always on."""
    is_rare: bool = False
    """If a shop needs such a rule, all rules are on, so that every mix shares one compilation. The
    table of a rule that is not needed must leave it nothing to do."""


def tables_for(rules: Sequence[Rule], setting: Setting) -> Tables:
    on = [rule for rule in rules if not rule.features or setting.features & {*rule.features}]
    on = list(rules) if any(rule.is_rare for rule in on) else on
    tables = {new_table: new_table(setting) for new_table in {rule.new_table for rule in on}}
    return tuple(tables[rule.new_table] if rule in on else None for rule in rules)


def replay_of(rules: Sequence[Rule], at: int = 0) -> Callable[[Any, Model, State], bool]:
    """Applies each rule from `at` on. Compiled code cannot loop over tables of different types."""
    if at == len(rules):
        return _nothing_to_replay
    replay, rest = rules[at].replay, replay_of(rules, at + 1)

    def on(tables: Any, model: Model, state: State) -> bool:
        return replay(tables[at], model, state, FIRST_RULE + at)

    this = switch(at, _nothing_to_replay, on)
    return inline(
        lambda tables, model, state: this(tables, model, state) and rest(tables, model, state)
    )


def explanation_of(rules: Sequence[Rule], at: int = 0) -> Callable[..., None]:
    """Calls that of the rule that left the reason."""
    if at == len(rules):
        return _nothing_to_explain
    explain, rest = rules[at].explain, explanation_of(rules, at + 1)

    def on(tables: Any, model: Model, state: State, draft: Draft, deduction: Deduction) -> None:
        explain(tables[at], model, state, draft, deduction)

    this = switch(at, _nothing_to_explain, on)

    def pick(tables: Any, model: Model, state: State, draft: Draft, deduction: Deduction) -> None:
        _, _, (kind, _, _) = deduction
        if kind % KINDS == FIRST_RULE + at:
            this(tables, model, state, draft, deduction)
        else:
            rest(tables, model, state, draft, deduction)

    return inline(pick)


@inline
def _nothing_to_replay(tables: Any, model: Model, state: State) -> bool:
    return True


@inline
def _nothing_to_explain(
    tables: Any, model: Model, state: State, draft: Draft, deduction: Deduction
) -> None:
    raise AssertionError("no rule has left this reason")
