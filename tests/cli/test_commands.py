import errno
import json
import os
import threading
from pathlib import Path

import pytest
from shop_files import WORKSHOP, WORKSHOP_JOBS
from truth import makespan_of, optimum

import jsbound
from jsbound.cli import _run
from jsbound.cli._inputs import expand_set

JOBS = list(WORKSHOP_JOBS.values())
BEST = optimum(JOBS)
KEYS = {"instance", "status", "makespan", "lower_bound", "starts", "seconds", "certified"}


def test_solve_writes_what_check_verifies(cli):
    solved = cli("solve shop.csv --proof p --schedule s.csv --report r.html")
    assert solved.status == 0
    assert "shop: 3 jobs, 3 machines, 6 operations, read as csv" in solved.out
    assert f"optimal: makespan {BEST}" in solved.out
    assert "jsbound check shop.csv p" in Path("r.html").read_text()
    checked = cli("check shop.csv p")
    assert checked.status == 0
    assert f"verified: no schedule is shorter than {BEST}, and here is one" in checked.out
    verdict = cli("check shop.csv s.csv --json").json
    assert verdict | {"verified": True, "makespan": BEST, "lower_bound": None} == verdict
    assert "reason" not in verdict


def test_json_is_one_object_with_null_for_what_was_not_computed(cli):
    solved = cli("solve shop.csv --json --time-limit inf --workers 1 --seed 3").json
    assert solved.keys() >= KEYS | {"nodes", "history"}
    assert (solved["status"], solved["certified"]) == ("optimal", False)
    assert makespan_of(JOBS, solved["starts"]) == solved["lower_bound"] == BEST
    assert solved["job_names"] == list(WORKSHOP_JOBS)
    assert solved["read"] | {"format": "csv", "jobs": 3, "operations": 6} == solved["read"]
    assert solved["history"][-1]["makespan"] == BEST
    bounded = cli("bound ft10 --method preemptive --json").json
    assert [bounded[key] for key in ("status", "lower_bound", "makespan", "starts")] == [
        *("bounded", 808, None, None)
    ]
    found = cli("heuristic ft06 --iterations 50 --workers 1 --json").json
    assert (found["status"], found["lower_bound"]) == ("feasible", None)


def test_decimals_come_back_in_the_users_units(cli):
    Path("hours.csv").write_text("job;machine;duration\nA;M;0,1\nB;M;0,2\n")
    assert '"makespan": 0.3, "lower_bound": 0.3,' in cli("solve hours.csv --json").out
    assert "proved" in cli("bound hours.csv --target 0.3").out


def write_shop(name, **dates):
    """The saw does 4 and then 2, or the other way round, and a drill 5 or 7 after the 4."""
    bore = {"options": [{"machine": "Old", "duration": 7}, {"machine": "New", "duration": 5}]}
    jobs = [
        {"name": "Gate", "operations": [{"machine": "Saw", "duration": 4}, bore]},
        {"name": "Door", "operations": [{"machine": "Saw", "duration": 2}]},
    ]
    for key, values in dates.items():
        jobs = [job | {key: value} for job, value in zip(jobs, values, strict=True)]
    Path(name).write_text(json.dumps({"jobs": jobs}))


@pytest.mark.slow
def test_a_lateness_is_printed_with_its_makespan_and_machines(cli):
    write_shop("due.json", due=[20, 5])
    assert "optimal: lateness -3 (makespan " in cli("solve due.json").out
    solved = cli("solve due.json --json").json
    assert (solved["objective"], solved["value"], solved["lower_bound"]) == ("lateness", -3, -3)
    assert solved["makespan"] >= 11 and solved["history"][-1]["value"] == -3
    assert "proved: no schedule has a lateness below -3" in cli("bound due.json --target -3").out
    assert "refuted: there is a schedule with" in cli("bound due.json --target -2.5").out
    solved = cli("solve due.json --objective makespan --json").json
    machines = [[solved["machine_names"][k] for k in job] for job in solved["machines"]]
    assert (solved["value"], machines) == (9, [["Saw", "New"], ["Saw"]])


@pytest.mark.slow
def test_infeasibility_is_a_result_that_names_the_deadlines(cli):
    write_shop("late.json", deadline=[10, 5])
    ran = cli("solve late.json --proof p --schedule s.csv --report r.svg")
    assert ran.status == 0 and "infeasible: no schedule meets the deadlines" in ran.out
    assert "Gate" in ran.out and "Door" in ran.out and "certificate: p" in ran.out
    assert "there is no schedule" in ran.err and "Gate" in Path("r.svg").read_text()
    solved = cli("solve late.json --json").json
    assert (solved["status"], solved["value"], solved["machines"]) == ("infeasible", None, None)
    assert len(solved["clashing_deadlines"]) == 2
    assert "proved" in cli("bound late.json --target 1000").out


def test_a_target_is_proved_or_refuted(cli):
    assert "proved: no schedule is shorter than 55" in cli("bound ft06 --target 55").out
    assert "refuted" in cli("bound ft06 --target 56").out


def test_the_output_of_json_is_a_schedule_to_check_and_to_start_from(cli):
    Path("s.json").write_text(cli("solve ft06 --json").out)
    assert cli("check ft06 s.json").status == 0
    history = cli("solve ft06 --initial s.json --incumbents tabu --json").json["history"]
    assert (history[0]["source"], history[0]["makespan"]) == ("initial", 55)


def test_a_rejection_exits_with_1(cli):
    Path("s").write_text("0 30\n0 25 40\n0\n")
    rejected = cli("check shop.csv s")
    assert rejected.status == 1 and "rejected: machine Saw does two things" in rejected.out
    cli("solve ft06 --proof p")
    assert cli("check la01 p --json").json["reason"]
    proof = Path("p").read_bytes()
    for damaged in (proof[:5], b"x" + proof[1:], proof[:-1]):
        Path("p").write_bytes(damaged)
        assert cli("check ft06 p").status == 1
    assert "what is there proves: no schedule is shorter than 55" in cli("check ft06 p").out


def test_a_check_that_runs_out_of_time_verifies_nothing(cli, monkeypatch):
    cli("solve ft06 --proof p")
    assert cli("check ft06 p --time-limit 100 --seed 1").status == 0
    ended = threading.Event()
    monkeypatch.setattr("jsbound.solver._check.verify", lambda *given: ended.wait())
    late = cli("check ft06 p --time-limit 0 --json")
    ended.set()
    assert (late.status, late.json["lower_bound"]) == (1, None)
    assert "time limit" in late.json["reason"]


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("solve ft100", "did you mean ft10"),
        ("solve none.txt", "there is no file none.txt"),
        ("solve shop.csv:2", "holds one instance"),
        ("solve shop.csv --format taillard", "shop.csv, line 1"),
        ("solve ft06 --method magic", "choose from auto"),
        ("solve ft06 --time-limit nan", "time limit"),
        ("solve ft06 --time-limit soon", "--time-limit"),
        ("solve ft06 --workers 0", "workers"),
        ("solve ft06 --initial shop.csv", "shop.csv"),
        ("solve ft06 --report r.doc", "a report ends in"),
        ("bound ft06 --target many", "the target"),
        ("heuristic ft06 --set tenure", "NAME=VALUE"),
        ("heuristic ft06 --set magic=1", "no parameter 'magic'"),
        ("check ft06 none", "cannot read none"),
        ("convert shop.csv --to taillard", "cannot hold"),
        ("convert shop.csv a.xlsx", "text formats"),
        ("sovle", "No such command"),
    ],
)
def test_bad_input_exits_with_2_and_one_message(cli, line, message):
    ran = cli(line)
    assert ran.status == 2 and message in ran.err


@pytest.mark.parametrize(
    "line",
    [
        "solve shop.csv --schedule shop.csv",
        "solve shop.csv:1 --proof ./shop.csv",
        "solve shop.csv --schedule link.csv",
        "solve ft06 --initial shop.csv --schedule shop.csv",
        "solve ft06 --proof same --schedule same",
        "solve ft06 --schedule missing/s.json",
        "solve ft06 --report shop.csv/r.html",
        "bound ft06 --proof .",
        "heuristic shop.csv --schedule shop.csv",
        "convert shop.csv shop.csv",
    ],
)
def test_outputs_are_tried_before_the_work_and_spare_the_inputs(cli, line):
    os.link("shop.csv", "link.csv")
    ran = cli(line)
    assert (ran.status, ran.out) == (2, "") and "cannot write" in ran.err
    assert Path("shop.csv").read_text() == WORKSHOP
    assert sorted(os.listdir()) == ["link.csv", "shop.csv"]


def test_a_full_disk_loses_neither_the_result_nor_the_old_files(cli, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    for name in ("p", "s.csv", "r.html"):
        Path(name).write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    ran = cli("solve ft06 --proof p --schedule s.csv --report r.html --json")
    assert (ran.status, ran.json["makespan"], ran.json["certified"]) == (2, 55, False)
    assert ran.err.count("No space left") == 3
    assert [Path(name).read_text() for name in ("p", "s.csv", "r.html")] == ["old"] * 3
    assert len(os.listdir()) == 4


def test_a_name_cannot_steer_the_terminal(cli):
    Path("odd.csv").write_text("job,machine,duration\n\x1b[2J[red],M,2\nB,M,2\n")
    Path("s").write_text("0\n1.5\n")
    out = cli("check odd.csv s").out
    assert "\x1b" not in out and r"job \x1b[2J[red] from 0 to 2" in out


@pytest.mark.parametrize("command", ["solve", "bound", "heuristic", "instances", "convert"])
def test_a_line_break_in_a_name_forges_no_line(cli, command):
    forged = "ft10: 10 jobs, 10 machines, 100 operations, from the catalogue"
    name = f"a\n{forged}\r\u2028{forged}\x85\t\u202e"
    shop = {"name": name, "duration_matrix": [[1]], "machines_matrix": [[0]]}
    Path("odd.json").write_text(json.dumps(shop))
    ran = cli(f"{command} odd.json")
    lines = (ran.out + ran.err).splitlines()
    assert ran.status == 0 and any(forged in line for line in lines)
    assert all(line.isprintable() and not line.startswith("ft10") for line in lines)


def test_one_branching_is_singular(capsys):
    result = jsbound.Result(
        instance=jsbound.load("ft06"), schedule=None, lower_bound=1, seconds=0, nodes=1
    )
    _run._print(result, _run.Outputs(json=False), None)
    assert capsys.readouterr().out.endswith(" s, 1 branching\n")


def test_a_file_wins_over_a_catalogue_name(cli):
    Path("ft06").write_text("1 1\n0 7\n")
    assert cli("instances ft06,MT06 --json").json["instances"][0]["operations"] == 1


def test_instances_lists_the_catalogue(cli):
    lines = cli("instances").out.splitlines()
    assert len(lines) == 243
    assert lines[2].split()[:5] == ["ft10", "10", "10", "100", "Fisher"]


def test_a_set_is_a_name_a_folder_or_a_list(tmp_path):
    for name in ("b.txt", "a.txt", "README.md", ".hidden"):
        (tmp_path / name).touch()
    assert expand_set(str(tmp_path)) == [str(tmp_path / "a.txt"), str(tmp_path / "b.txt")]
    assert expand_set("ft,la01") == ["ft06", "ft10", "ft20", "la01"]
    assert len(expand_set("paper")) == 10


def test_convert_prints_or_writes(cli):
    assert cli("convert ft06").out.startswith("6 6\n2 1 0 3 1 6 ")
    assert cli("convert shop.csv shop.json").status == 0
    assert jsbound.read("shop.json").job_names == tuple(WORKSHOP_JOBS)


def test_the_quick_list_of_commands_says_what_their_docstrings_do(cli):
    assert cli("--help").out == cli("--help solve").out
