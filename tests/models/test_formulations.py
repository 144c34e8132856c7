from decimal import Decimal

import pyomo.environ as pyo
import pytest
from truth import makespan_of, optimum, tiny_jobs

from jsbound import InputError, Instance
from jsbound.models import big_m_model, disjunctive_model

SEEDS = [seed for seed in range(16) if max(p for job in tiny_jobs(seed) for _, p in job) < 100]


def solved(model):
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    return pyo.value(model.makespan)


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
