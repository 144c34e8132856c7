import json
from dataclasses import replace

import pytest

from jsbound import Instance, heuristic, load
from jsbound.bench import _heuristics
from jsbound.bench._heuristics import compare_heuristics, heuristics_text
from jsbound.bench._reference import read_reference
from jsbound.cli._app import run
from jsbound.core._errors import InputError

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
    lines = heuristics_text(compare_heuristics(instances, ["dispatch"], workers=1)).splitlines()
    assert lines[1].split()[:6] == ["[1.5]", "dispatch", "1.5*", "1.5", "1.5", "0.00%"]
    assert lines[3].split()[:3] == ["all", "dispatch", "1.5"]


def test_ctrl_c_keeps_the_instances_that_every_method_finished(monkeypatch):
    def interrupting(instance, **options):
        pressed = (instance.name, options["method"]) == ("la01", "gls")
        return replace(heuristic(instance, **options), interrupted=pressed)

    monkeypatch.setattr(_heuristics, "heuristic", interrupting)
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
    ],
)
def test_bad_usage_is_refused_before_any_run(arguments, message, capsys):
    assert run(["bench", "ft06", *arguments]) == 2
    error = capsys.readouterr().err
    assert message in error and "makespan" not in error


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (None, "cannot read"),
        ("ft06 55", "is not JSON"),
        ("{}", "is not a JSON list"),
        ('[{"instance": "a", "upper_bound": 3}]', "entry 1"),
        ('[{"instance": "a", "lower_bound": 4, "upper_bound": 3}]', "bounds 4 and 3"),
    ],
)
def test_a_bad_reference_names_the_cause(text, message, tmp_path):
    path = tmp_path / "bks.json"
    if text is not None:
        path.write_text(text)
    with pytest.raises(InputError, match=message):
        read_reference(path)
