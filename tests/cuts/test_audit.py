"""The cuts of a user's family are tested against known schedules. ft06's optimum is 55."""

import pytest
from truth import optimum, random_jobs

from jsbound import InputError, Instance, compare_cuts, load, lower_bound, solve
from jsbound.board import Board
from jsbound.cuts import Cut, branch_and_cut, pool_of
from jsbound.cuts.families import Basic, Half, LateJob
from jsbound.runtime import Stop
from jsbound.solver._export import export


class Mine:
    name = "mine"

    def __init__(self, separate, uses_orders=False):
        self.separate, self.uses_orders = separate, uses_orders


def always(**cut):
    return Mine(lambda point: [Cut(**cut)], uses_orders="orders" in cut)


def solving(method, **options):
    return lambda instance, pool: solve(instance, method=method, cuts=pool, workers=1, **options)


METHODS = {
    "bound": lambda instance, pool: lower_bound(instance, method=pool),
    "comparison": lambda instance, pool: compare_cuts(instance, [pool], workers=1),
    "export": lambda instance, pool: export(instance, "model.lp", cuts=pool),
    "mip": solving("mip"),
    "cold mip": solving("mip", warm_start=False),
    "tree": solving("branch-and-cut"),
    "cold tree": solving("branch-and-cut", warm_start=False),
    "tree with a proof": solving("branch-and-cut", warm_start=False, proof="tree.proof"),
}


@pytest.mark.parametrize("method", METHODS)
def test_a_cut_just_above_the_optimum_is_named(method, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(InputError, match=r"'mine' .* of ft06.*: z >= 57 fails at z = 5[56]$"):
        METHODS[method](load("ft06"), ["basic", always(makespan=1, at_least=57)])
    assert not (tmp_path / "model.lp").exists()


def test_a_cut_is_tested_within_the_windows_of_a_horizon():
    """Propagation leaves some of la04's horizons, whose optimum is 590, to the LP."""
    with pytest.raises(InputError, match="within the heads and tails that it was given: z >= 999"):
        lower_bound(load("la04"), method=["windows-cuts3", always(makespan=1, at_least=999)])


def test_the_comparison_tests_a_cut_that_is_made_only_in_the_tree():
    def below_the_root(point):
        is_narrowed = (point.heads + point.durations + point.tails).max() > 47  # the longest job
        return [Cut(makespan=1, at_least=57)] if is_narrowed else []

    with pytest.raises(InputError, match=r"'mine' .* z >= 57"):
        compare_cuts(load("ft06"), [[Mine(below_the_root)]], branch_and_cut=True, warm_start=False)


TWO = Instance.from_jobs([[(0, 2), (1, 5)], [(0, 3)]], name="two")


@pytest.mark.parametrize(
    ("family", "text"),
    [
        (always(starts={0: 2, 2: -0.5}, at_least=0), "2 x[0] - 0.5 x[2] >= 0 fails at z = 7, x[0]"),
        (always(orders={(2, 0): 1}, at_least=1), "Y[2, 0] >= 1 fails at z = 7, Y[2, 0] = 0"),
        (always(starts={2: -1}, at_least=-2), "-1 x[2] >= -2 fails at z = 7, x[2] = 4"),
        (always(at_least=1), "0 >= 1 fails"),
        (
            Mine(lambda point: [Cut(starts={1: 1}, at_least=2)]),
            "x[1] >= 2 in the mirror image fails at z = 7, x[1] = 0",
        ),
    ],
)
def test_the_error_shows_the_cut_as_it_was_written(family, text):
    with pytest.raises(InputError) as error:
        lower_bound(TWO, method=[family])
    assert text in str(error.value)


def test_a_rounded_float_passes_unless_it_spoils_the_bound():
    assert lower_bound(TWO, method=[always(starts={0: 1, 1: 0.1}, makespan=1, at_least=7.2)])
    machine = Instance.from_jobs([[(0, 2)], [(0, 3)]])
    with pytest.raises(InputError, match=r"z >= 5\.000000000001 fails at z = 5"):
        lower_bound(machine, method=[always(makespan=1, at_least=5 + 1e-12)])


def test_a_schedule_that_a_generator_finds_later_shows_up_an_earlier_cut(monkeypatch):
    instance, calls = load("ft06"), []
    best = solve(instance, workers=1).starts
    monkeypatch.setattr("jsbound.solver._methods.inform", lambda *_: None, raising=False)

    def separate(point):
        calls.append(point)
        return [Cut(makespan=1, at_least=56)]

    def after_the_root(instance, incumbent):
        while not calls:
            yield None
        yield best

    with pytest.raises(InputError, match=r"'mine' .* z >= 56 fails at z = 55"):
        solving("branch-and-cut", warm_start=False, incumbents=[after_the_root])(
            instance, [Mine(separate)]
        )


@pytest.mark.parametrize("family", [Basic(), Half(), LateJob()], ids=lambda family: family.name)
@pytest.mark.parametrize("base", ["none", "windows-cuts3"])
def test_valid_cuts_from_a_nodes_heads_raise_no_alarm(family, base):
    for jobs in (random_jobs(seed, 3, 3) for seed in range(6)):
        board = Board(Instance.from_jobs(jobs), Stop(600))
        board.offer_starts(board.job_shop.duration.cumsum() - board.job_shop.duration, "serial")
        list(branch_and_cut(board, pool_of([base, Mine(family.separate, uses_orders=True)])))
        assert board.lower_bound == board.upper_bound == optimum(jobs)
