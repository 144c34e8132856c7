import csv
import json
from xml.etree import ElementTree

import highspy
import pytest
from truth import optimum

from jsbound import Instance, compare_cuts, write
from jsbound.cli._app import run
from jsbound.report._cuts import write_cuts_report


def test_cuts_prints_json_and_writes_reports(tmp_path, capsys):
    reports = [f"--report={tmp_path / name}" for name in ("t.csv", "t.md", "t.tex", "t.svg")]
    assert (
        run(["cuts", "ft06", "--pools", "cuts1,basic+half", "--json", "--workers=1", *reports]) == 0
    )
    entries = json.loads(capsys.readouterr().out)["entries"]
    assert [entry["method"] for entry in entries] == [
        "preemptive",
        "one-machine",
        "cuts1",
        "basic+half",
    ]
    assert all(entry["certified"] and 52 <= entry["lower_bound"] <= 55 for entry in entries)
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [int(row["lower_bound"]) for row in rows] == [entry["lower_bound"] for entry in entries]
    assert int(rows[3]["added half"]) == entries[3]["added"]["half"]
    assert "| ft06" in (tmp_path / "t.md").read_text()
    assert (tmp_path / "t.tex").read_text().count(r"\end{tabular}") == 2
    assert ElementTree.parse(tmp_path / "t.svg").getroot().tag.endswith("svg")


def test_a_name_stays_text_in_every_report(tmp_path):
    instance = Instance.from_jobs([[(0, 1.5)], [(0, 2)]], name="=$\\a|<b>_%$")
    entries = compare_cuts(instance, "cuts1", workers=1).entries
    expected = {
        "t.csv": "'=$\\a|<b>_%$,cuts1,3.5",
        "t.md": r"=\$\\a\|\<b\>\_%\$",
        "t.tex": r"=\$\textbackslash{}a\textbar{}\textless{}b\textgreater{}\_\%\$",
        "t.png": "PNG",
    }
    for name, text in expected.items():
        write_cuts_report(entries, tmp_path / name)
        assert text.encode() in (tmp_path / name).read_bytes()


def value_by_highs(path, **options):
    highs = highspy.Highs()
    highs.silent()
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    for name, value in {"mip_rel_gap": 0.0, **options}.items():
        highs.setOptionValue(name, value)
    highs.run()
    return highs.getObjectiveValue()


@pytest.mark.parametrize("suffix", ["lp", "mps"])
def test_highs_reads_an_export_back_to_the_same_values(suffix, tmp_path):
    path = tmp_path / f"model.{suffix}"
    assert run(["export", "ft10", str(path)]) == 0
    assert value_by_highs(path, solve_relaxation=True) == pytest.approx(655, abs=15)
    assert run(["export", "ft10", str(path), "--cuts", "cuts1"]) == 0
    assert value_by_highs(path, solve_relaxation=True) == pytest.approx(822.189, abs=1e-3)

    jobs = [[(0, 2.5), (1, 0), (0, 1), (1, 4)], [(1, 3), (0, 2)], [(0, 1.25), (1, 2)]]
    write(Instance.from_jobs(jobs), tmp_path / "shop.json")
    for cuts in [], ["--cuts", "cuts3"]:
        assert run(["export", str(tmp_path / "shop.json"), str(path), *cuts]) == 0
        assert value_by_highs(path) == pytest.approx(optimum(jobs), abs=1e-4)


@pytest.mark.parametrize(
    "arguments",
    [
        ["cuts", "ft06", "--report", "old.txt"],
        ["cuts", "ft06", "--pools", "cuts7", "--report", "old.md"],
        ["export", "ft06", "old.txt"],
        ["export", "ft06", "old.lp", "--cuts", "windows"],
        ["export", "ft06", "old.lp", "--horizon", "5"],
    ],
)
def test_bad_input_exits_2_and_keeps_the_old_file(arguments, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    old = tmp_path / next(word for word in arguments if word.startswith("old"))
    old.write_text("kept")
    assert run(arguments) == 2
    assert "error: " in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]


def test_export_prints_only_its_json(tmp_path, capsys, caplog):
    assert run(["export", "ft06", str(tmp_path / "m.lp"), "--horizon", "60", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert (facts["horizon"], facts["variables"], facts["constraints"]) == (60, 127, 216)
    assert not caplog.records  # Pyomo's warnings go to standard output
