import json
from dataclasses import replace
from functools import partial

import pytest

from jsbound import Instance, heuristic, load
from jsbound.bench import _heuristic_runs, compare_heuristics, heuristics_table
from jsbound.cli._app import run

QUICK = ["--iterations", "1", "--workers", "1"]


def test_rows_hold_the_runs_of_each_seed_and_their_gaps_to_the_reference(tmp_path, capsys):
    reference = tmp_path / "bks.json"
    reference.write_text('[{"instance": "ta01js", "lower_bound": 1200, "upper_bound": 1231}]')
    arguments = ["bench", "ta01,ft10", "--heuristics", "gls,dispatch", "--seeds", "3", *QUICK]
    assert run([*arguments, "--seed", "5", "--reference", str(reference), "--json"]) == 0
    output = json.loads(capsys.readouterr().out)
    first, _, third, fourth = output["rows"]
    makespans = [
        heuristic(load("ta01"), method="gls", seed=seed, iterations=1, workers=1).makespan
        for seed in (5, 6, 7)
    ]
    assert first["makespans"] == makespans and first["best"] == min(makespans)
    assert first["mean_gap"] == pytest.approx(100 * (sum(makespans) / 3 / 1231 - 1))
    assert first["referenced"] and not third["referenced"]
    assert third["target"] == min(third["best"], fourth["best"])
    assert output["totals"][0]["best"] == first["best"] + third["best"]


def test_the_table_takes_decimal_and_zero_makespans():
    instances = [Instance.from_jobs([[(0, time)]], name=f"[{time}]") for time in (1.5, 0)]
    lines = (
        heuristics_table(compare_heuristics(instances, ["dispatch"], workers=1)).text().splitlines()
    )
    assert lines[1].split()[:6] == ["[1.5]", "dispatch", "1.5*", "1.5", "1.5", "0.00%"]
    assert lines[3].split()[:3] == ["all", "dispatch", "1.5"]


def test_ctrl_c_keeps_the_instances_that_every_method_finished(monkeypatch):
    def interrupting(instance, **options):
        pressed = (instance.name, options["method"]) == ("la01", "gls")
        return replace(heuristic(instance, **options), interrupted=pressed)

    monkeypatch.setattr(_heuristic_runs, "heuristic", interrupting)
    instances = [load(name) for name in ("ft06", "la01", "la02")]
    comparison = compare_heuristics(instances, ["dispatch", "gls"], iterations=1, workers=1)
    assert comparison.interrupted
    assert [row.instance for row in comparison.rows] == ["ft06", "ft06"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--heuristics", "dispatch,tabo"], "no heuristic 'tabo'"),
        (["--heuristics", ","], "at least one"),
        (["--heuristics", "dispatch", "--seeds", "0"], "seeds is 0"),
        (["--seeds", "2"], "go with --heuristics"),
        (["--set", "depth=2"], "go with --heuristics"),
        (["--heuristics", "dispatch,gls", "--set", "dept=2"], "dispatch has rule; gls has"),
        (["--heuristics", "dispatch,gls", "--set", "depth=0"], "depth is 0"),
        (["--heuristics", "dispatch", "--stop-at", "1%"], "best-known makespan of ft06"),
        (["--heuristics", "dispatch", "--stop-at", "soon"], "--stop-at is 'soon'"),
        (["--heuristics", "dispatch", "--resume"], "do not go with --heuristics"),
    ],
)
def test_bad_usage_is_refused_before_any_run(arguments, message, capsys):
    assert run(["bench", "ft06", *arguments]) == 2
    error = capsys.readouterr().err
    assert message in error and "seed 0" not in error


def test_set_reaches_the_methods_that_it_is_for(capsys):
    arguments = ["bench", "la02", "--heuristics", "dispatch,bottle", "--workers", "1", "--json"]
    assert run([*arguments, "--set", "rule=spt", "--set", "bottle.cycles=0"]) == 0
    rows = json.loads(capsys.readouterr().out)["rows"]
    for row, parameters in zip(rows, [{"rule": "spt"}, {"cycles": 0}], strict=True):
        alone = partial(heuristic, load("la02"), method=row["method"], workers=1)
        assert row["best"] == alone(parameters=parameters).makespan != alone().makespan


def test_a_run_ends_at_the_first_schedule_that_meets_the_target(tmp_path, capsys):
    reference, plot = tmp_path / "bks.json", tmp_path / "times.svg"
    reference.write_text('[{"instance": "ft10", "lower_bound": 930, "upper_bound": 930}]')
    arguments = ["bench", "ft10", "--heuristics", "bottle-4,dispatch", "--seeds", "4", "--json"]
    options = ["--workers", "1", "--reference", str(reference), "--report", str(plot)]
    assert run([*arguments, *options, "--stop-at", "8.5%"]) == 0
    reaching, missing = json.loads(capsys.readouterr().out)["rows"]
    whole = heuristic(load("ft10"), method="bottle-4", workers=1)
    first = next(step.makespan for step in whole.history if step.makespan <= 1009)
    assert reaching["makespans"] == 4 * [first] and first > whole.makespan
    times = reaching["time_to_target"]
    assert (times["stop_at"], times["reached"]) == (1009, 4) and times["median"] > 0
    assert missing["time_to_target"]["cpu_seconds"] == 4 * [None]
    assert "probability of reaching" in plot.read_text()


def test_a_report_is_the_table_or_each_runs_progress(tmp_path):
    arguments = ["bench", "ft06,car1", "--heuristics", "dispatch", "--workers", "1", "--report"]
    assert (
        run([*arguments, str(tmp_path / "t.md")]) == run([*arguments, str(tmp_path / "t.svg")]) == 0
    )
    assert "| car1 " in (tmp_path / "t.md").read_text()
    assert "best makespan" in (tmp_path / "t.svg").read_text()
