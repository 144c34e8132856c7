import csv
import json
import re
from pathlib import Path
from xml.etree import ElementTree

import highspy
import matplotlib
import pytest
from real_shops import best_value, tiny_shop
from truth import optimum, random_jobs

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


@pytest.mark.slow
def test_an_ablation_has_each_family_alone_and_left_out(cli):
    ran = cli("cuts ft06 --ablate --pools basic+half:forward --workers 1 --json --report a.md")
    entries = {entry["method"]: entry for entry in ran.json["entries"]}
    pool = "basic+half:forward"
    assert list(entries)[2:] == [
        "none",
        pool,
        "basic",
        "half:forward",
        f"{pool}-basic",
        f"{pool}-half",
    ]
    assert entries["none"]["lp_value"] == 47  # the longest job
    for alone, without in ("basic", f"{pool}-half"), ("half:forward", f"{pool}-basic"):
        assert entries[alone]["lp_value"] == pytest.approx(entries[without]["lp_value"])
    assert all(entry["certified"] for entry in entries.values())
    assert 0 < entries[pool]["separation_share"] < 1
    assert entries[pool]["separation_seconds"].keys() == {"basic", "half", "big-m"}
    assert ran.json["ablations"][1]["without"] == f"{pool}-half"
    assert re.search(r"\| all +\| +52\.\d+ \|.*\| +47\.000 \|", Path("a.md").read_text())


@pytest.mark.slow
def test_each_pool_is_tried_in_both_solvers_with_each_seed(cli):
    jobs = random_jobs(0, 4, 3)
    write(Instance.from_jobs(jobs), "tiny.json")
    ran = cli(
        "cuts tiny.json --pools none,cuts1,windows --mip --branch-and-cut --seeds 2 --seed 5 "
        "--no-warm-start --highs-option presolve=off --workers 1 --json "
        "--report s.csv --report s.md"
    )
    *baselines, none, cuts1, windows = ran.json["entries"]
    assert [entry["mip"] for entry in (*baselines, windows)] == [None] * 3
    best = none["makespan"]
    for summary in none["mip"], cuts1["mip"], none["branch_and_cut"], windows["branch_and_cut"]:
        assert (summary["lower_bound"], summary["makespan"], summary["optimal"]) == (
            best,
            best,
            True,
        )
        assert [each["seed"] for each in summary["runs"]] == [5, 6]
        assert summary["nodes_spread"][0] <= summary["nodes"] <= summary["nodes_spread"][1]
        one, other = (each["seconds"] for each in summary["runs"])
        assert summary["seconds"] == pytest.approx(((one + 1) * (other + 1)) ** 0.5 - 1, abs=1e-3)
    assert none["branch_and_cut"]["nodes"] >= 1
    rows = list(csv.DictReader(Path("s.csv").read_text().splitlines()))
    assert float(rows[2]["branch_and_cut nodes"]) == none["branch_and_cut"]["nodes"]
    assert re.search(r"\| HiGHS +\| instance +\| cuts1 .* 2/2 ", Path("s.md").read_text())


def test_a_name_stays_text_in_every_report(tmp_path):
    instance = Instance.from_jobs([[(0, 1.5)], [(0, 2)]], name="=$\\a|<b>_%$")
    comparison = compare_cuts(instance, "cuts1", workers=1)
    expected = {
        "t.csv": "'=$\\a|<b>_%$,cuts1,3.5",
        "t.md": r"=\$\\a\|\<b\>\_%\$",
        "t.tex": r"=\$\textbackslash{}a\textbar{}\textless{}b\textgreater{}\_\%\$",
        "t.png": "PNG",
    }
    for name, text in expected.items():
        with matplotlib.rc_context({"text.usetex": True}):  # as in many a researcher's settings
            write_cuts_report(comparison, tmp_path / name)
        assert text.encode() in (tmp_path / name).read_bytes()


@pytest.mark.slow
def test_an_optimum_on_highs_word_says_so(cli):
    ran = cli("solve ft06 --method mip --cuts cuts1 --workers 1")
    assert "optimal: makespan 55\nthe lower bound rests on the word of HiGHS" in ran.out
    facts = cli("solve ft06 --method mip --workers 1 --proof p --json").json
    assert (facts["certified"], facts["rests_on"], facts["nodes"] >= 1) == (True, None, True)


def test_a_real_shop_is_exported_without_cuts(cli):
    shop = tiny_shop(4, ["due", "options", "downtime", "with", "release"], 5)
    write(Instance.from_jobs(**shop), "real.json")
    for options in "m.lp", "m.mps --formulation gdp.bigm":
        assert cli(f"export real.json {options}").status == 0
        assert value_by_highs(options.split()[0]) == pytest.approx(best_value(shop), abs=1e-4)
    assert "the cut pool 'cuts1' does not handle" in cli("export real.json m.lp --cuts cuts1").err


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
    for options in [], ["--cuts", "cuts3"], ["--formulation", "gdp.hull", "--cuts", "half"]:
        assert run(["export", str(tmp_path / "shop.json"), str(path), *options]) == 0
        assert value_by_highs(path) == pytest.approx(optimum(jobs), abs=1e-4)


@pytest.mark.parametrize(
    "arguments",
    [
        ["cuts", "ft06", "--report", "old.txt"],
        ["cuts", "ft06", "--pools", "cuts7", "--report", "old.md"],
        ["cuts", "ft06", "--seeds", "3", "--report", "old.md"],
        ["cuts", "ft06", "--mip", "--seeds", "0", "--report", "old.md"],
        ["cuts", "ft06", "--mip", "--highs-option", "presolve", "--report", "old.md"],
        ["export", "ft06", "old.txt"],
        ["export", "ft06", "old.lp", "--formulation", "hull"],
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
