"""The search looks first where a known schedule is."""

import numpy as np
import pytest
from fixed_horizon import Fixed
from real_shops import tiny_shop
from truth import all_schedules, makespan_of, random_jobs

import jsbound
from jsbound.bnb.propagation import plan_of, values_of
from jsbound.bnb.search import Demand, LendingSearch, Pins, ShortSearches, Space
from jsbound.bnb.search._restarts import Restarts
from jsbound.board import Board
from jsbound.core import job_shop_of
from jsbound.heuristics._registry import generator
from jsbound.proof import Proof, Saved
from jsbound.runtime import Stop


def short_searches(instance, ceiling):
    return ShortSearches(job_shop_of(instance), Space(ceiling, ceiling, 0), np.zeros(1, np.int64))


def test_a_guide_leads_straight_to_an_optimum():
    instance = jsbound.load("ft10")
    optimal = np.concatenate(jsbound.solve(instance, workers=1).starts)

    def found(guide):
        return short_searches(instance, 930).fit(930, 200, guide=guide).values

    assert found(np.zeros(100, np.int64)) is None
    assert makespan_of(instance.jobs, found(optimal).reshape(10, 10).tolist()) == 930


def test_short_searches_agree_with_brute_force_whatever_the_guide():
    outcomes = set()
    for seed in range(15):
        jobs, rng = random_jobs(seed, 3, 3, 9), np.random.default_rng(seed)
        durations = np.array(jobs)[:, :, 1].ravel()
        schedules = np.array(all_schedules(jobs)).reshape(-1, 9)
        makespans = (schedules + durations).max(axis=1)
        searches = short_searches(jsbound.Instance.from_jobs(jobs), int(makespans.max()))
        for _ in range(10):
            horizon = int(makespans.min() + rng.integers(3))
            latest = np.where(rng.random(9) < 0.3, rng.integers(horizon, size=9), horizon)
            guide = rng.integers(horizon, size=9)
            pins = Pins(np.zeros(9, np.int64), latest)
            starts, refuted = searches.fit(horizon, 10_000, pins, guide)
            exists = ((schedules <= latest).all(axis=1) & (makespans <= horizon)).any()
            assert refuted != exists and (starts is not None) == exists
            if exists:
                assert makespan_of(jobs, starts.reshape(3, 3).tolist()) <= horizon
                assert (starts <= latest).all()
            outcomes.add(bool(exists))
    assert outcomes == {True, False}


def test_a_short_search_keeps_to_the_earliest_starts():
    searches = short_searches(jsbound.Instance.from_jobs([[(0, 3)], [(0, 2)]]), 9)
    earliest, guide = np.array([1, 2]), np.array([0, 3])
    starts, _ = searches.fit(6, 100, Pins(earliest, np.full(2, 6)), guide)
    assert starts.tolist() == [1, 4]
    assert searches.fit(5, 100, Pins(earliest, np.full(2, 5)), guide) == (None, True)


def test_a_plan_has_the_values_that_give_it_back():
    for seed in range(20):
        shop = tiny_shop(seed, ["options", "release"])
        board = Board(jsbound.Instance.from_jobs(**shop), Stop(60))
        list(generator("dispatch")(board, seed))
        plan = plan_of(board.shop, values_of(board.shop, board.plan))
        assert np.array_equal(plan.starts, board.plan.starts)
        assert np.array_equal(plan.options, board.plan.options)


def test_a_task_is_guided_by_the_best_schedule():
    board = Board(jsbound.load("ft10"), Stop(60))
    list(generator("dispatch")(board, 0))
    search = LendingSearch(board, Proof(None, board.shop), Fixed(929), Space(930, 930, 0))
    _, task = search.lend(Demand(), 60)
    assert np.array_equal(task.guide, board.starts)


@pytest.mark.parametrize(("below_best", "guided"), [(1, 5), (9, 1)])
def test_the_first_tree_is_guided_and_more_where_a_schedule_is_likely(below_best, guided):
    board = Board(jsbound.load("ft10"), Stop(60))
    list(generator("dispatch")(board, 0))
    restarts, guides = Restarts(board, Fixed(board.upper_bound - below_best), Saved()), []
    for _ in range(20):
        restarts.choose_horizon()
        restarts.begin_tree(1000)
        guides.append(restarts.guide)
    assert guides[0] is board.plan
    assert sum(guide is not None for guide in guides) == guided
