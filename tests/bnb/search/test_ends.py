"""A shop whose machines are full is split near its ends first."""

import numpy as np
import pytest

import jsbound
from jsbound.bnb.search import Space
from jsbound.bnb.search._ends import Ends
from jsbound.core import shop_of


def favoured(name, *horizons):
    """The change in each operation's bonus."""
    shop, space = shop_of(jsbound.load(name)), Space(2000, 2000, 0)
    layout = space.layout(shop.view)
    choices = space.choices(shop.view, layout)
    ends, before = Ends(shop, layout, choices), choices.bonus.copy()
    for horizon in horizons:
        ends.favour(horizon)
    assert (choices.bonus == choices.traits).all()
    return (choices.bonus - before)[layout.slot_of[: shop.size]].reshape(-1, 10)


def test_the_first_and_last_operations_are_favoured_until_it_is_ended():
    change = favoured("la22_rdata", 736, 737)
    assert (change[:, [0, -1]] == 4000).all() and np.median(change[:, 4:6]) == 0
    assert not favoured("la22_rdata", 736, None).any()


@pytest.mark.parametrize(("name", "horizon"), [("la22_rdata", 800), ("la22", 736)])
def test_nothing_is_favoured_with_time_to_spare_or_without_a_choice(name, horizon):
    assert not favoured(name, horizon).any()


@pytest.mark.slow
def test_the_opening_refutes_a_horizon_that_idle_time_rules_out():
    """JSPLib has 745, and the first bound is 733."""
    result = jsbound.lower_bound(jsbound.load("la22_rdata"), target=736, workers=1, time_limit=20)
    assert result.lower_bound == 736 and result.nodes < 5000
