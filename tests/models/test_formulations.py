import math
from decimal import Decimal

import pyomo.environ as pyo
import pytest
from real_shops import best_value, tiny_shop
from truth import makespan_of, optimum, tiny_jobs

from jsbound import InputError, Instance, Job, Operation, check, load
from jsbound.models import big_m_model, disjunctive_model, schedule_of

SEEDS = [seed for seed in range(16) if max(p for job in tiny_jobs(seed) for _, p in job) < 100]


def solved(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return pyo.value(model.objective)


@pytest.mark.parametrize("build", [big_m_model, disjunctive_model])
def test_formulation_gives_the_brute_force_optimum(build):
    for seed in SEEDS:
        jobs = tiny_jobs(seed)
        model = build(Instance.from_jobs(jobs))
        if build is disjunctive_model:
            pyo.TransformationFactory("gdp.bigm").apply_to(model)
        assert solved(model) == pytest.approx(optimum(jobs), abs=1e-3)
        starts = [
            [round(model.start[j, k].value) for k in range(len(job))] for j, job in enumerate(jobs)
        ]
        assert makespan_of(jobs, starts) == optimum(jobs)


@pytest.mark.parametrize("build", [big_m_model, disjunctive_model])
def test_a_real_shops_model_gives_the_brute_force_value(build):
    for seed in range(20):
        shop = tiny_shop(seed, operations=5)
        instance, best = Instance.from_jobs(**shop), best_value(shop)
        model = build(instance)
        if build is disjunctive_model:
            pyo.TransformationFactory("gdp.bigm").apply_to(model)
        outcome = pyo.SolverFactory("highs").solve(model, load_solutions=False)
        assert pyo.check_optimal_termination(outcome) == (best is not None)
        if best is not None:
            assert solved(model) == pytest.approx(best, abs=1e-3)


def test_a_real_shops_model_is_in_the_users_terms():
    drill = Operation(options=[("old", 2.5), ("new", 1)])
    instance = Instance.from_jobs([Job([drill], due=10, release=1)], downtime={"new": [(0, 4)]})
    model = big_m_model(instance, horizon=-2)
    assert (solved(model), model.lateness.ub) == (pytest.approx(-6.5), -2)
    model.runs_on[0, 0, instance.machine_names.index("new")].fix(1)
    assert (solved(model), model.start[0, 0].value) == pytest.approx((-5, 4))
    with pytest.raises(InputError, match="the lateness is -8"):
        big_m_model(instance, horizon=-9)


def test_a_user_can_extend_a_model_in_the_instances_units():
    model = big_m_model(Instance.from_jobs([[(0, 1.5), (1, 2)], [(0, 0.25)]]), horizon=10)
    assert solved(model) == pytest.approx(3.5)
    model.rush = pyo.Constraint(expr=model.before[0, 0, 1, 0] == 0)
    assert solved(model) == pytest.approx(3.75)


def test_each_big_m_is_reached_by_a_schedule():
    model = big_m_model(Instance.from_jobs([[(0, 3), (1, 4)], [(2, 2), (0, 5)]]), horizon=20)
    model.before[0, 0, 1, 1].value = 0
    model.start[0, 0].value, model.start[1, 1].value = 13, 2
    assert model.separation[0, 0, 1, 1].slack() == 0
    model.before[0, 0, 1, 1].value = 1
    model.start[0, 0].value, model.start[1, 1].value = 0, 15
    assert model.separation[1, 1, 0, 0].slack() == 0


@pytest.mark.parametrize("horizon", [2, -1, "9", float("nan"), Decimal("2.9")])
def test_a_bad_horizon_is_refused(horizon):
    with pytest.raises(InputError, match="horizon"):
        big_m_model(Instance.from_jobs([[(0, 3)]]), horizon=horizon)


def test_an_instance_too_large_to_model_is_refused():
    with pytest.raises(InputError, match="too large"):
        disjunctive_model(Instance.from_jobs([[(0, 1)]] * 2000))


@pytest.mark.parametrize("build", [big_m_model, disjunctive_model])
def test_with_cuts_the_relaxation_has_the_pools_value(build):
    model = build(load("abz6"), cuts="cuts1")
    if build is disjunctive_model:
        pyo.TransformationFactory("gdp.bigm").apply_to(model)
    pyo.TransformationFactory("core.relax_integer_vars").apply_to(model)
    assert math.ceil(solved(model) - 1e-6) == 835  # Table I of Applegate and Cook (1991)
    with pytest.raises(InputError, match="the cut pool 'cuts1' does not handle release dates"):
        build(Instance.from_jobs([Job([(0, 1)], release=2)]), cuts="cuts1")


def test_a_solved_model_goes_back_into_check_as_it_stands():
    drill = Operation(options=[("old", 2.5), ("new", 1)])
    instance = Instance.from_jobs([[drill, ("saw", 2)], [("saw", 1)]])
    model = big_m_model(instance, horizon=20)
    model.runs_on[0, 0, instance.machine_names.index("old")].fix(1)
    model.start[1, 0].fix(0)
    model.late = pyo.Constraint(expr=3 * model.start[0, 0] >= 1)
    with pytest.raises(InputError, match="holds no solution"):
        schedule_of(instance, model)
    solved(model)
    assert schedule_of(instance, model)["starts"][1] == [0]
    assert float(check(instance, model).makespan) == pytest.approx(4.5 + 1 / 3, abs=1e-4)
    model.start[0, 0].value, model.start[0, 1].value = 1.0004, 3.4996
    assert check(instance, model).makespan == 5.5
    model.start[0, 1].value = 3
    assert "ends at 3.5" in check(instance, model).reason
    with pytest.raises(InputError, match="no model of ft06"):
        schedule_of(load("ft06"), model)


def test_an_operation_that_is_in_no_row_starts_as_early_as_it_may():
    instance = Instance.from_jobs([Job([(0, 1)], due=5), Job([(1, 1)], release=3)])
    solved(model := big_m_model(instance))
    assert schedule_of(instance, model)["starts"] == [[0], [3]]
