"""Bottle, shuffle, and the guided local searches."""

import random

import numpy as np
import pytest
from truth import makespan_of, optimum, random_jobs, tiny_jobs

from jsbound import Instance, heuristic, load
from jsbound.core._errors import InputError
from jsbound.heuristics._registry import generator
from jsbound.heuristics.balas_vazacopoulos._neighbourhood_tree import BEST, EMPTY, grow, new_tree
from jsbound.heuristics.dispatching._dispatch import dispatch
from jsbound.heuristics.graph import _graph
from jsbound.heuristics.graph._machine_by_machine import Selection, _respect_paths
from jsbound.runtime._board import Board
from jsbound.runtime._random import new_random
from jsbound.runtime._stop import Stop

BOTTLES = ["bottle", "bottle-4", "bottle-5", "bottle-6"]
METHODS = [*BOTTLES, "shuffle", "gls", "iterated-gls", "sb-gls1", "sb-gls2", "sb-rgls"]


def run(instance, method, **options):
    result = heuristic(instance, method=method, workers=1, **options)
    assert makespan_of(instance.jobs, result.starts) == result.makespan
    return result


def finish(board, method):
    for _ in generator(method)(board, 0):
        pass


def revisiting_jobs(seed):
    """Long jobs on few machines, so that a machine's operations are linked by many paths."""
    rng = random.Random(seed)
    return [[(rng.randrange(3), rng.randint(1, 30)) for _ in range(7)] for _ in range(4)]


@pytest.mark.parametrize("method", METHODS)
def test_odd_shapes_get_a_schedule_from_the_method_itself(method):
    for jobs in [*map(tiny_jobs, range(40)), *map(revisiting_jobs, range(5))]:
        board = Board(Instance.from_jobs(jobs), Stop(60))
        if board.shop.duration.size:
            finish(board, method)
            result = board.result()
            assert makespan_of(jobs, result.starts) == result.makespan
            assert result.history[0].source != "dispatch"


@pytest.mark.parametrize("method", METHODS)
def test_a_run_that_is_stopped_at_once_leaves_a_schedule(method):
    jobs = random_jobs(0, 30, 10)
    board = Board(Instance.from_jobs(jobs), Stop(60))
    board.stop.request()
    finish(board, method)
    assert makespan_of(jobs, board.result().starts) == board.makespan


@pytest.mark.parametrize("method", ["gls", "sb-gls1", "sb-rgls"])
def test_a_seed_repeats_and_another_differs(method):
    first, again, other = (
        run(load("orb01"), method, seed=seed, iterations=3).starts for seed in (1, 1, 2)
    )
    assert first == again != other


def test_a_sequence_that_would_close_a_cycle_is_mended_and_any_other_is_kept():
    cycles = 0
    for seed in range(60):
        rng = np.random.default_rng(seed)
        jobs = revisiting_jobs(seed) if seed % 2 else random_jobs(seed, 4, 3)
        selection = Selection(Board(Instance.from_jobs(jobs), Stop(60)))
        selection.add(1)
        graph, order = (
            selection.graph,
            rng.permutation(np.flatnonzero(selection.graph.machine == 0)),
        )
        mended = order.copy()
        _respect_paths(graph, mended, np.zeros_like(graph.duration))
        _graph.sequence(graph, order)
        if _graph.rebuild(graph) == _graph.CYCLE:
            cycles += 1
        else:
            assert list(mended) == list(order)
        _graph.sequence(graph, mended)
        assert sorted(mended) == sorted(order) and _graph.rebuild(graph) != _graph.CYCLE
    assert 10 < cycles < 60


def test_more_backtracking_is_never_worse_and_its_first_schedule_is_bottle():
    instance = load("ft10")
    plain, four, five = (run(instance, method).makespan for method in BOTTLES[:3])
    assert 1.05 * 930 > plain >= four >= five and plain > five
    assert run(instance, "bottle-5", iterations=1).makespan == plain


def test_shuffle_improves_on_its_start_and_is_exact_with_no_machine_kept():
    instance = load("ft10")
    shuffled = run(instance, "shuffle", parameters={"backtrack": 0}, iterations=2)
    assert shuffled.makespan < run(instance, "bottle").makespan
    for seed in range(30):
        jobs = tiny_jobs(seed, 8)
        result = run(Instance.from_jobs(jobs), "shuffle", parameters={"fixed": 0})
        assert result.makespan == optimum(jobs)


def test_a_tree_keeps_true_makespans_and_deep_nodes_only_if_it_gets_there():
    for seed in range(20):
        jobs = revisiting_jobs(seed) if seed % 2 else random_jobs(seed, 8, 6)
        board = Board(Instance.from_jobs(jobs), Stop(60))
        selection = Selection(board)
        graph, widths = selection.graph, np.array([3, 2, 2, 1, 1])
        tree = new_tree(graph, widths.size, 3, 4)
        for deep in (2, widths.size + 1):
            makespan = _graph.load(graph, dispatch(board.shop, board.shop.duration))
            grow(graph, makespan, tree, widths, deep, new_random(seed), board.stop.flag)
            kept = np.flatnonzero(tree.kept_makespan != EMPTY)
            assert tree.kept_makespan[BEST] == tree.kept_makespan.min()
            assert kept.size <= 1 if deep > widths.size else kept.size > 1 or seed % 2
            for place in kept:
                selection.link(*tree.kept[place])
                starts = board.instance._by_job(_graph.heads_of(graph).tolist())
                assert makespan_of(jobs, starts) == tree.kept_makespan[place]


def test_each_longer_guided_search_goes_on_from_the_shorter():
    instance = load("la03")
    one, two, randomised = (run(instance, method).makespan for method in METHODS[-3:])
    assert 1.05 * 597 > one >= two >= randomised and randomised < 1.01 * 597
    assert 1.05 * 597 > run(instance, "gls").makespan >= run(instance, "iterated-gls").makespan


@pytest.mark.parametrize(
    ("method", "name"), [("bottle", "backtrack"), ("shuffle", "fixed"), ("sb-rgls", "depth")]
)
def test_a_parameter_out_of_range_is_refused(method, name):
    with pytest.raises(InputError, match=name):
        generator(method, parameters={name: -1})
