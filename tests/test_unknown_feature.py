"""Whatever does not know a feature refuses it, so that none is ever ignored in silence."""

from dataclasses import dataclass

import numpy as np
import pytest

import jsbound
from jsbound import InputError, Instance, Job
from jsbound.core import Plan, _building, first_violation, shop_of
from jsbound.core._violations import Violation
from jsbound.core.features import FEATURES, Feature
from jsbound.formats.source import WRITABLE
from jsbound.heuristics._registry import _METHODS
from jsbound.models import big_m_model, disjunctive_model
from jsbound.solver import export
from jsbound.solver._methods import METHODS

JOBS = [[("Saw", 3), ("Drill", 2)], [("Saw", 1), ("Drill", 4)]]
refused = pytest.raises(InputError, match="even starts")


@dataclass(eq=False)
class EvenStarts(Feature):
    @classmethod
    def read(cls, statement):
        return cls()

    @property
    def names(self):
        return ("even starts",)

    def describe(self, details):
        pass

    def add_to(self, shop):
        shop.idle_time += shop.size

    def violations(self, trial):
        for odd in trial.earliest(trial.starts % 2 == 1, trial.starts):
            yield Violation(trial.starts[odd], f"{trial.name(odd)} starts at an odd time")


@pytest.fixture(params=[None, 1], ids=["alone", "with a known feature"])
def known(request):
    return Instance.from_jobs([Job(job, release=request.param) for job in JOBS])


@pytest.fixture
def unknown(known, monkeypatch):
    monkeypatch.setattr(_building, "FEATURES", (*FEATURES, EvenStarts))
    return Instance.from_jobs(known.details)


def test_every_method_refuses_it(unknown):
    for method in METHODS:
        with refused:
            jsbound.solve(unknown, method=method)
    for method in ("search", "preemptive", "shaving", "one-machine", "windows", "cuts1"):
        with refused:
            jsbound.lower_bound(unknown, method=method)
    for method in _METHODS:
        with refused:
            jsbound.heuristic(unknown, method=method)
    with refused:
        jsbound.compare_cuts([unknown])
    with refused:
        list(jsbound.solve_many([unknown], workers=1))


def test_every_model_and_writer_refuses_it(unknown, tmp_path):
    for model in (big_m_model, disjunctive_model):
        with refused:
            model(unknown)
    with refused:
        export(unknown, tmp_path / "shop.lp")
    for format in WRITABLE:
        with refused:
            jsbound.write(unknown, tmp_path / "shop.txt", format=format)
    assert not list(tmp_path.iterdir())


def test_the_proof_for_the_shop_without_it_verifies_nothing(known, unknown, tmp_path):
    proof, plain = tmp_path / "proof", tmp_path / "plain"
    result = jsbound.solve(known, proof=proof, workers=1)
    jsbound.expand(known, proof, plain)
    for file in (proof, plain, result.schedule):
        with refused:
            jsbound.check(unknown, file)
    with refused:
        jsbound.expand(unknown, proof, tmp_path / "other")
    schedule = jsbound.Schedule(_instance=unknown, _plan=result.schedule._plan)
    with refused:
        jsbound.write_schedule(schedule, tmp_path / "schedule.csv")
    with refused:
        result = jsbound.Result(instance=unknown, schedule=schedule, lower_bound=0, seconds=0)
        jsbound.write_report(result, tmp_path / "report.html")


def test_the_one_test_of_a_schedule_asks_it(unknown):
    shop, options = shop_of(unknown), np.arange(4)
    assert first_violation(shop, Plan(np.array([4, 8, 2, 4]), options)) is None
    assert "job 0 (on machine Saw) starts at an odd" in first_violation(
        shop, Plan(np.array([5, 8, 2, 4]), options)
    )
