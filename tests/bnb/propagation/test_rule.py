"""The seam for rules: which are compiled in, and in which order they are asked."""

from typing import NamedTuple

import numpy as np
import pytest

from jsbound import Instance, Job
from jsbound.bnb.propagation import new_state, shop_layout
from jsbound.bnb.propagation.rules import first_split, sweep, tables_of
from jsbound.bnb.propagation.rules._rule import Rule
from jsbound.core import NONE, shop_of
from jsbound.runtime import kernel


class Answer(NamedTuple):
    slot: np.ndarray

    def new_scratch(self):
        return np.zeros(1, np.int64)


def counting(table, calls, layout, state, frame):
    calls[0] += 1
    return table.slot[0] == NONE


def pointing(table, calls, layout, state, frame):
    return table.slot[0], frame if table.slot[0] != NONE else NONE


def rule(slot, *features, propagate=counting):
    table = Answer(np.array([slot]))
    return Rule(lambda *_: table, propagate, violation=pointing, features=features)


def beyond_numba(table, calls, layout, state, frame):
    return open("no such file")


RULES = (rule(NONE), rule(3, "set-ups"), rule(5, "blocking"))
SWEEP, FIRST_SPLIT = sweep(RULES), first_split(RULES)
UNCOMPILABLE = (rule(NONE), rule(3, "set-ups", propagate=beyond_numba))
SWEEP_UNCOMPILABLE = sweep(UNCOMPILABLE)


@kernel
def ask(layout, state):
    return SWEEP(layout, state, 99), FIRST_SPLIT(layout, state, 99)


@kernel
def ask_uncompilable(layout, state):
    return SWEEP_UNCOMPILABLE(layout, state, 99)


def set_up(rules, *features):
    shop = shop_of(Instance.from_jobs([Job([("Saw", 2)], release=1)]))
    layout, shop.features = shop_layout(shop, 9), features
    layout = layout._replace(links=layout.links._replace(rules=tables_of(rules, shop, None, ())))
    return layout, new_state(layout)


@pytest.mark.parametrize(
    ("features", "answer", "calls"),
    [((), (True, (NONE, NONE)), [1, None, None]), (("blocking",), (False, (3, 99)), [1, 1, 0])],
)
def test_rare_rules_come_together_and_the_first_to_object_is_heard(features, answer, calls):
    layout, state = set_up(RULES, *features)
    assert ask(layout, state) == answer
    assert [each if each is None else each[0] for each in state.scratch.rules] == calls


def test_a_rule_that_is_switched_off_is_not_compiled():
    assert ask_uncompilable(*set_up(UNCOMPILABLE))
