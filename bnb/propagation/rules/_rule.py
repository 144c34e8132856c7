"""The contract of a rule, and the compiled functions that run a list of them.

A rule that is switched off has None for its table, and compiles to nothing. Each mix of rules is
compiled anew, so those of rare features share one switch: a shop gets all of them or none.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np
from numpy.typing import NDArray

from jsbound.bnb.propagation._state import Indices, Layout, State, by_layout
from jsbound.bnb.propagation._users import Users
from jsbound.core import NONE, Ints, Shop
from jsbound.runtime import inline, switch


class Places(NamedTuple):
    """Where a rule finds things among the cells."""

    of_operation: Ints  # rows of HEAD, TAIL and LENGTH
    of_option: Ints  # likewise; an only option has its operation's
    denial: Ints  # by option: the slot that reaches the frame if it is left out, or NONE
    users: Users
    seats: Indices  # by user: its three cells, OPERATION, and LEAVER
    resources: Ints  # rows 2m and 2m + 1 are those of resources[m]
    frame: int
    lane: type[np.signedinteger[Any]]


# Columns of Places.seats. A user stays at least until its LEAVER starts: itself, unless it blocks.
OPERATION, LEAVER = 3, 4


class Table(Protocol):
    """A named tuple of what the rule needs of a shop. All workers share it."""

    def new_scratch(self) -> Any:
        """Arrays for one worker. They are not saved with a node."""


class Rule(NamedTuple):
    """Its compiled functions take `(table, scratch, layout, state, frame)`, and some one more.

    The first three raise cells by `raise_cell`, and return False if there is no schedule. They must
    deduce no more than the checker's rule. An option's own cells may lag behind its operation's
    (`_options.py`), but not if it is on a row and a rule with `on_row` is switched on.
    """

    new_table: Callable[[Shop, Places, Sequence[Ints]], Table]
    """It also gets the weights of the certificate. The shop may lack the rule's features."""
    propagate: Callable[..., bool] | None = None
    """It runs when all else is at rest."""
    follow: Callable[..., bool] | None = None
    """It gets each operation whose cells have changed, if the shop has one of its `features`."""
    on_row: Callable[..., bool] | None = None
    """It gets each stale row."""
    violation: Callable[..., tuple[int, int]] | None = None
    """If the heads break the rule: a decision inside a window, as code and time; or else NONE."""
    takes_over: Callable[[Any], NDArray[np.bool_]] | None = None
    """From its table: for each of `Places.resources`, whether to skip the one-machine rules."""
    features: tuple[str, ...] = ()
    """The rare features that it is for. Without any, it is on in every shop with links."""


def tables_of(
    rules: Sequence[Rule], shop: Shop, places: Places, weights: Sequence[Ints]
) -> tuple[Table | None, ...]:
    has_rare = any(feature in shop.features for rule in rules for feature in rule.features)
    return tuple(
        rule.new_table(shop, places, weights) if has_rare or not rule.features else None
        for rule in rules
    )


def sweep(rules: Sequence[Rule]) -> Callable[[Layout, State, int], bool]:
    """Applies each rule once."""
    return _until_other_than(True, [rule.propagate for rule in rules])


def follow(rules: Sequence[Rule]) -> Callable[[Layout, State, int, int], bool]:
    return _until_other_than(True, [rule.follow for rule in rules])


def on_row(rules: Sequence[Rule]) -> Callable[[Layout, State, int, int], bool]:
    return _until_other_than(True, [rule.on_row for rule in rules])


def first_split(rules: Sequence[Rule]) -> Callable[[Layout, State, int], tuple[int, int]]:
    """Finds the violation of the first rule that has one."""
    return _until_other_than((NONE, NONE), [rule.violation for rule in rules])


def _until_other_than(usual: Any, functions: Sequence[Callable[..., Any] | None]) -> Any:
    """Compiled code cannot loop over tables of different types, so the calls form a chain."""

    @inline
    def end(tables: Any, layout: Layout, state: State, numbers: tuple[int, ...]) -> Any:
        return usual

    chain = end
    for index, function in reversed(list(enumerate(functions))):
        if function:
            chain = _link(index, inline(function), usual, chain)
    return by_layout(
        lambda layout, state, *numbers: usual,
        lambda layout, state, *numbers: chain(layout.links.rules, layout, state, numbers),
    )


def _link(index: int, function: Any, usual: Any, rest: Any) -> Any:
    def on(tables: Any, layout: Layout, state: State, numbers: tuple[int, ...]) -> Any:
        answer = function(tables[index], state.scratch.rules[index], layout, state, *numbers)
        return rest(tables, layout, state, numbers) if answer == usual else answer

    return switch(
        index, lambda tables, layout, state, numbers: rest(tables, layout, state, numbers), on
    )
