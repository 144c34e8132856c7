"""Whatever `check` verifies can be had as a Result, with the schedule as it was given."""

from decimal import Decimal
from pathlib import Path

import pytest

import jsbound
from jsbound import InputError, Instance, Job, read_result

TESTS = Path(__file__).parents[1]
STORED = TESTS / "released" / "files"
PAIR = Instance.from_jobs([[("saw", 2), ("mill", 0)], [("saw", 3)]])


def test_a_schedule_keeps_its_idle_time_and_has_no_bound(tmp_path):
    result = read_result(PAIR, [[10, 15], [1]])
    assert (result.starts, result.makespan) == ([[10, 15], [1]], 15)
    assert (result.status, result.lower_bound, result.certified) == ("feasible", None, False)
    jsbound.write_report(result, tmp_path / "plan.html")
    assert '"start":["1","10"]' in (tmp_path / "plan.html").read_text(encoding="utf-8")


def test_starts_between_the_shops_ticks_are_rounded_down_and_that_is_said():
    result = read_result(PAIR, [[3.75, 5.75], [0.5]])
    assert result.starts == [[3, 5], [0]] and "makespan is 5.75" in result.warnings[0]


@pytest.mark.parametrize(
    ("shop", "proof"),
    [
        *[("shop.csv", "shop.proof"), ("ft06.txt", "ft06.plain.gz"), ("mixed.json", "mixed.proof")],
        *[("mixed.json", "mixed.plain"), ("flexible.fjs", "flexible.plain")],
    ],
)
def test_a_proof_gives_its_bound_and_its_schedule(shop, proof):
    instance = jsbound.read(STORED / shop)
    result = read_result(instance, STORED / proof, workers=1)
    assert result.status == "optimal" and result.certified and not result.warnings
    assert jsbound.check(instance, result.schedule).value == result.lower_bound


def test_a_plain_proof_may_count_in_longer_ticks(tmp_path):
    shop = Instance.from_jobs([Job([(0, 2)], due=Decimal("0.5"))], objective="makespan")
    (tmp_path / "plain").write_text("# one job\nschedule 7\nhorizon 1\nlemma 0\nempty 0\n")
    result = read_result(shop, tmp_path / "plain")
    assert (result.starts, result.lower_bound) == ([[7]], 2)


def test_infeasibility_is_a_result_and_a_rejection_an_error():
    assert read_result(jsbound.read(STORED / "rush.json"), STORED / "rush.plain").infeasible
    with pytest.raises(InputError, match="not verified: machine saw does two things"):
        read_result(PAIR, [[0, 2], [1]])
