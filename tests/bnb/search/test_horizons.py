import math
from collections import Counter
from types import SimpleNamespace

import pytest

import jsbound
from jsbound.bnb.search import Aim, Climb, Search, Space, tuning
from jsbound.board import Board
from jsbound.proof import Proof, Saved
from jsbound.runtime import Stop


def test_a_target_gives_way_to_lower_bounds_when_the_time_is_nearly_up():
    board = Board(jsbound.load("abz9"), Stop(1e6))
    board.stop = stop = SimpleNamespace(
        flag=board.stop.flag, elapsed=0.0, remaining=100.0, requested=False, request=lambda: None
    )
    board.raise_bound(600, "test")
    board.offer(jsbound.heuristic(board.instance, method="dispatch").schedule._plan, "test")
    aim = Aim(board, 678)  # the optimum, which takes minutes
    prover = Search(board, Proof(None, board.shop), aim, Space(678, 678, 0)).new_prover()
    for _ in range(3):
        prover.advance()
    assert (aim.next_horizon(), board.lower_bound) == (677, 600)

    stop.remaining = 20.0
    for _ in range(10):
        prover.advance()
    assert 620 < board.lower_bound < 678


def climb_through(cost, first_bound, makespan, seconds, speed=50_000):
    """Run a climb against a made-up search, on a made-up clock. Return its bound and its splits."""
    stop = SimpleNamespace(elapsed=0.0, remaining=seconds)
    board = SimpleNamespace(
        stop=stop,
        size=300,
        lower_bound=first_bound,
        upper_bound=makespan,
        plan=[0],
        shop=SimpleNamespace(objective=None),
    )
    climb, spent = Climb(board, makespan, Saved()), Counter()
    while board.lower_bound < makespan and stop.remaining > 0:
        horizon = climb.next_horizon()
        assert board.lower_bound <= horizon < makespan
        splits = min(1000, cost(horizon) - spent[horizon])
        spent[horizon] += splits
        stop.elapsed += (splits + 10) / speed
        stop.remaining = seconds - stop.elapsed
        refuted = spent[horizon] == cost(horizon)
        climb.record(horizon, splits, refuted, math.inf)
        board.lower_bound = horizon + 1 if refuted else board.lower_bound
    return board.lower_bound, spent.total()


def doubling(ticks, at_2000):
    return lambda horizon: int(at_2000 * 2 ** ((horizon - 2000) / ticks))


@pytest.mark.parametrize("ticks", [3, 4, 6, 10])
@pytest.mark.parametrize("seconds", [60, math.inf])
def test_a_proof_that_ends_spends_most_on_its_last_refutation(ticks, seconds):
    bound, splits = climb_through(doubling(ticks, 1_500_000), 1800, 2001, seconds)
    assert bound == 2001
    assert splits < 1.5 * 1_500_000


@pytest.mark.parametrize("ticks", [3, 4, 6, 10, 20])
def test_a_run_that_cannot_end_gets_near_the_bound_that_its_time_could_buy(ticks):
    bound, _ = climb_through(doubling(ticks, 3_000_000), 1800, 2200, 60)
    assert 2001 - 3 * ticks <= bound <= 2001


@pytest.mark.parametrize("wall", [1801, 1830, 1957])
def test_a_climb_finds_the_foot_of_a_wall(wall):
    bound, _ = climb_through(lambda horizon: 5 if horizon < wall else 10**12, 1800, 2200, 60)
    assert bound == wall


def test_an_experiment_sets_the_numbers_and_sees_each_horizon(monkeypatch, caplog):
    def horizons():
        caplog.clear()
        climb_through(doubling(4, 100_000), 1800, 2001, math.inf)
        return [int(record.getMessage().split()[1].rstrip(",")) for record in caplog.records]

    caplog.set_level("DEBUG", "jsbound.search")
    usual = horizons()
    monkeypatch.setattr(tuning, "longest_step", 0.002)
    cautious = horizons()
    assert usual[-1] == cautious[-1] == 2000 and len(cautious) > 2 * len(usual)


@pytest.mark.parametrize("wall", [1830, 1901, 1957])
def test_steps_back_from_a_wall_do_not_cost_more_and_more(wall, caplog):
    """With patience in proportion to all the work so far, each would triple it."""
    caplog.set_level("DEBUG", "jsbound.search")
    climb_through(lambda horizon: 5 if horizon < wall else 10**12, 1800, 2200, 60)
    at_the_foot = next(record.args for record in caplog.records if record.args[2] == wall)
    steps_back = sum("costs too much" in record.getMessage() for record in caplog.records)
    assert steps_back >= 2 and at_the_foot[4] < 70_000 * steps_back
