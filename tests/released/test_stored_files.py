import json
from decimal import Decimal
from pathlib import Path

import pytest

import jsbound

JOBS = [
    [("saw", Decimal("3.5")), ("drill", 2), ("Säge 2", 2)],
    [("saw", 2), ("Säge 2", 1), ("drill", Decimal("4.25"))],
    [("drill", 4), ("Säge 2", 3), ("saw", 0)],
]
FORMATS = {
    "standard": "shop.standard.txt",
    "or-library": "shop.or-library.txt",
    "industrial": "shop.industrial.txt",
    "taillard": "shop.taillard.txt",
    "jsplib": "shop.jsplib.json",
    "job-shop-lib": "shop.job-shop-lib.json",
    "csv": "shop.csv",
    "tsv": "shop.tsv",
}


def named_jobs(shop):
    return [[(shop.machine_names[machine], time) for machine, time in job] for job in shop.jobs]


@pytest.mark.parametrize("named", [False, True])
@pytest.mark.parametrize("format", FORMATS)
def test_an_instance_opens_whole_and_is_written_again(format, named):
    shop = jsbound.read(FORMATS[format], format=format if named else None)
    assert shop.reading.format == format or format == "or-library"  # one such is "standard"
    jsbound.write(instance=shop, file="again", format=format)
    for each in (shop, jsbound.read("again")):
        assert named_jobs(each) == JOBS
        assert list(each.job_names) == ["frame", "=door", "top shelf"]


@pytest.mark.parametrize("file", ["schedule.json", "schedule.csv", "schedule.tsv", "solve.json"])
def test_a_schedule_still_checks(file):
    verdict = jsbound.check(jsbound.read("shop.csv"), file)
    assert (verdict.verified, verdict.makespan) == (True, Decimal("11.5"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "lower_bound", "makespan"),
    [
        ("la04", 590, 590),  # records O, B, C, T, S and E
        ("abz6-target", 930, 948),
        ("ft06-preemptive", 52, None),  # the evidence is O
        ("ft06-shaving", 55, None),
        ("ft06-cuts3", 53, None),  # the evidence is L
        ("ft06-windows", 55, None),
        ("shop", Decimal("11.5"), Decimal("11.5")),
    ],
)
def test_a_certificate_still_verifies(file, lower_bound, makespan):
    shop = jsbound.read("shop.csv") if file == "shop" else jsbound.load(file.split("-")[0])
    verdict = jsbound.check(shop, f"{file}.proof", workers=1)
    assert (verdict.verified, verdict.lower_bound, verdict.makespan) == (
        True,
        lower_bound,
        makespan,
    )


@pytest.mark.slow
@pytest.mark.parametrize(("file", "whole"), [("stopped", True), ("killed", False)])
def test_a_checkpoint_still_resumes(file, whole):
    shop, proof = jsbound.load("orb01"), f"orb01-{file}.proof"
    before = jsbound.check(shop, proof, workers=1)
    assert before.verified == whole
    result = jsbound.solve(shop, proof=proof, resume=True, workers=1)
    resumed = [step for step in result.history if step.source == "resume"][-1]
    assert (resumed.lower_bound, resumed.makespan) == (929, 1103)
    assert result.certified and result.makespan == 1059
    assert jsbound.check(shop, proof, workers=1).optimal


@pytest.mark.slow
def test_benchmark_results_still_resume(cli):
    [stored] = json.loads(Path("results.json").read_text())["rows"]
    [row] = cli("bench ft06 --workers 1 --results results.json --resume --json")["rows"]
    assert stored["jsbound"].items() <= row["jsbound"].items()
    assert stored["cp_sat"].items() <= row["cp_sat"].items()
    assert row["check_seconds"] == stored["check_seconds"]
