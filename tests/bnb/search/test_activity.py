"""Failures count for the choices that they pass through."""

import numpy as np
import pytest
from fixed_horizon import Fixed
from real_shops import tiny_shop

import jsbound
from jsbound.bnb.propagation import job_shop_layout, lanes_of
from jsbound.bnb.search import Search, Space, _branching, enter, new_choices, new_workspace
from jsbound.bnb.search._activity import FULL, note_failure
from jsbound.bnb.search._ends import MOST_FAVOUR
from jsbound.board import Board
from jsbound.core import job_shop_of, shop_of
from jsbound.proof import Proof
from jsbound.runtime import Stop, kernel

pytestmark = pytest.mark.slow

NOTHING = np.empty((0, 2), np.int64)


@kernel
def note(workspace, horizon, before, after):
    note_failure(
        workspace.layout,
        workspace.choices,
        workspace.scan,
        workspace.activity,
        horizon,
        before,
        after,
    )


def windows(layout, choices, heads, horizon):
    """The earliest and the latest start of each choice's operation."""
    lanes, half = lanes_of(heads.dtype), heads.size // 2
    choice = np.arange(choices.thresholds.size)
    slot = choice // (choices.levels * lanes) * lanes + choice % lanes
    return heads[slot], horizon - heads[half + slot] - layout.duration[slot]


def test_activities_are_running_means_of_the_failures_that_decided_a_choice():
    shop, rng, horizon = job_shop_of(jsbound.load("ft06")), np.random.default_rng(0), 70
    layout = job_shop_layout(shop, np.int16)
    choices = new_choices(shop, layout, horizon, 0)
    workspace, threshold = new_workspace(layout, choices), choices.thresholds
    assert enter(workspace, horizon, NOTHING, NOTHING, np.zeros(1, np.int64))
    means, memories = np.zeros((4, threshold.size)), np.array([[64], [64], [8], [8]])
    for _ in range(200):
        before = workspace.state.cells + rng.integers(4, size=layout.root.size, dtype=np.int16)
        after = before + rng.integers(8, size=before.size, dtype=np.int16)
        note(workspace, horizon, before, after)
        first, last = windows(layout, choices, before, horizon)
        was_open = (first < threshold) & (threshold <= last)
        first, last = windows(layout, choices, after, horizon)
        means += (
            was_open * (np.array([threshold <= first, threshold > last] * 2) - means) / memories
        )
    assert means.max(axis=1).min() > 0.5
    assert np.array(workspace.activity[:4]) / FULL == pytest.approx(means, abs=0.01)
    later, earlier = means[::2], means[1::2]
    worth = (1, 1 / 4) @ ((later + earlier) / 8 + later * earlier / 2)
    assert workspace.activity.merits / FULL == pytest.approx(worth, abs=0.01)


def refute(instance, horizon):
    board = Board(instance, Stop(600))
    space = Space(horizon + 1, horizon + 1, 0)
    search = Search(board, Proof(None, board.shop), Fixed(horizon), space)
    prover = search.new_prover()
    while board.lower_bound <= horizon < board.upper_bound:
        prover.advance()
    assert board.lower_bound > horizon
    return search.splits, prover.worker._workspace


def test_no_merit_can_overflow_its_lane():
    """An open choice would then look decided."""
    real = [jsbound.Instance.from_jobs(**tiny_shop(seed, ["options"])) for seed in range(30)]
    for instance in [jsbound.load("orb03"), *real]:
        best = shop_of(instance).objective.least_cost(jsbound.solve(instance).value)
        workspace = refute(instance, best - 1)[1]
        assert min(values.min() for values in (*workspace.activity, workspace.choices.bonus)) >= 0
        assert (workspace.activity.later.astype(int) + workspace.activity.earlier).max() <= FULL
    traits = _branching._FOR_LOAD + _branching._FOR_DURATION + _branching._FOR_SLACK
    most_bonus = 2 * _branching._MOST_DEVIATIONS * traits + 2 * _branching.MOST_STANDING
    most_bonus += MOST_FAVOUR
    most_activity = 1.25 * FULL / 4  # when failures enter each branch half of the time
    assert _branching._MOST_MERIT + most_bonus + most_activity <= np.iinfo(np.int16).max


def test_activities_keep_a_refutation_small():
    """With ratings alone, this one takes over 30,000 splits."""
    assert refute(jsbound.load("la38"), 1190)[0] < 20_000


@pytest.mark.parametrize("lane", [np.int16, np.int32])
def test_a_window_and_its_cushion_fit_a_lane_when_operations_are_few_and_long(lane):
    longest = np.iinfo(lane).max // 2
    shop = job_shop_of(jsbound.Instance.from_jobs([[(0, longest)], [(1, longest)]]))
    layout = Space(longest, longest, 0).layout(shop)
    assert layout.duration.dtype == lane
    assert longest + 1 + new_choices(shop, layout, longest, 0).cushion <= np.iinfo(lane).max
