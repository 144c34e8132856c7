"""A listed rule is replayed and explained, and what the stand-alone checker lacks is refused."""

import io
from dataclasses import dataclass

import numpy as np
import pytest

from jsbound import InputError, Instance, Job
from jsbound.core import shop_of
from jsbound.plain import verify_plain
from jsbound.plain._lines import FIRST_RULE, PAIR, text_of
from jsbound.plain._model import shop_setting
from jsbound.plain.rules._rule import KINDS, Rule, explanation_of, replay_of, tables_for
from jsbound.runtime import inline, kernel


@inline
def note_replay(table, model, state, kind):
    table[0] = kind
    return True


@inline
def note_explanation(table, model, state, draft, deduction):
    table[1] = deduction[1]


RULES = [
    Rule(lambda *_: np.zeros(2, np.int64), note_replay, note_explanation, ("leaf", 0), features)
    for features in [(), ("waits",), ("release dates",)]
]
replay, explain = replay_of(RULES), explanation_of(RULES)


@kernel
def replay_and_explain(tables, kind):
    explain(tables, 0, 0, 0, (0, 7, (kind, 0, 0)))
    return replay(tables, 0, 0)


@pytest.mark.slow
def test_each_rule_that_is_on_is_replayed_and_explains_its_own_reasons():
    shop = shop_of(Instance.from_jobs([Job([("Saw", 3)], release=1)]))
    first, off, last = tables = tables_for(RULES, shop_setting(shop, 4, [], False))
    assert replay_and_explain(tables, FIRST_RULE + 2 + 5 * KINDS)
    assert (first.tolist(), off, last.tolist()) == ([FIRST_RULE, 0], None, [FIRST_RULE + 2, 7])


def test_a_rare_rule_turns_on_all_the_others():
    rules = [*RULES[:2], RULES[2]._replace(is_rare=True)]
    for release, on in [(1, [True] * 3), (None, [True, False, False])]:
        shop = shop_of(Instance.from_jobs([Job([("Saw", 3)], release=release, deadline=9)]))
        tables = tables_for(rules, shop_setting(shop, 4, [], False))
        assert [table is not None for table in tables] == on


@pytest.mark.slow
def test_a_rule_names_its_leaf():
    rows = np.array([[FIRST_RULE + 1, 4, 0, 0], [PAIR, 5, -6, 0]])
    text = text_of(rows, [("short", 0), ("a-rather-long-word", 1)])
    assert b"".join(text) == b"\na-rather-long-word 4 5 -6"


@dataclass
class Colour:
    """A stated table that does not own up to being a feature."""

    where: str

    def describe(self, details):
        places = {"shop": details.keys, "job": details.jobs[0], "operation": details.operations[0]}
        places[self.where]["colour"] = "red"


@pytest.mark.parametrize("where", ["shop", "job", "operation"])
@pytest.mark.parametrize("release", [None, 1], ids=["job shop", "shop"])
def test_the_stand_alone_checker_refuses_a_key_that_it_does_not_use(where, release):
    instance = Instance.from_jobs([Job([("Saw", 3)], release=release)])
    proof = b"horizon 2\nlemma 1\nempty 0\n"
    assert verify_plain(instance, proof, io.BytesIO(), lambda: None).lower_bound == 3
    instance._stated += (Colour(where),)
    with pytest.raises(InputError, match="may not have the key 'colour'"):
        verify_plain(instance, proof, io.BytesIO(), lambda: None)
