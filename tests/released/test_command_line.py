import json
import re
import subprocess
import sys
from pathlib import Path

import pytest

import jsbound

READING = "--format csv --encoding utf-8 --decimal . --ignore-column due"
RUN = "--time-limit 30 --workers 1 --seed 1"
SHARED = f"{READING} {RUN}"
FLAGS = {
    "solve": f"--method --cuts --incumbents --initial --proof --resume --cluster --schedule "
    f"--report {SHARED}",
    "bound": f"--method --target --proof --resume --cluster {SHARED}",
    "check": f"--cluster --time-limit --workers {READING}",  # and --seed, which help omits
    "heuristic": f"--method --iterations --set --schedule {SHARED}",
    "cuts": f"--pools --report --proofs {SHARED}",
    "bench": f"--heuristics --seeds --iterations --no-peer --reference --results --resume "
    f"--report --cluster {SHARED}",
    "instances": READING,
    "convert": f"--to {READING}",
    "export": f"--cuts --horizon --time-limit {READING}",
}
STEP = "seconds lower_bound makespan source"


@pytest.fixture(autouse=True)
def _table_with_a_column_to_ignore(_in_a_copy_of_the_files):
    header, *rows = Path("shop.csv").read_text("utf-8-sig").splitlines()
    Path("t.csv").write_text("\n".join([f"{header},due", *(f"{row},9" for row in rows)]), "utf-8")


def has(found, keys):
    return set(keys.split()) <= set(found)


def assert_read(printed):
    assert has(printed["read"], "file format jobs machines operations notes")
    assert (printed["instance"], printed["read"]["operations"]) == ("t", 9)


def assert_result(printed):
    assert_read(printed)
    assert has(printed, "status makespan lower_bound starts job_names machine_names certified")
    assert has(printed, "seconds nodes interrupted") and has(printed["history"][0], STEP)


@pytest.mark.parametrize("command", FLAGS)
def test_a_command_keeps_its_flags(cli, command):
    flags = re.compile("--[a-z-]+").findall
    assert {"--json", *flags(FLAGS[command])} <= set(flags(cli(f"{command} --help")))
    assert command in cli("-h")


@pytest.mark.slow
def test_the_module_runs_as_a_program():
    run = subprocess.run([sys.executable, "-m", "jsbound", "--version"], capture_output=True)
    assert run.stdout.decode().split() == ["jsbound", jsbound.__version__]


def test_instances(cli):
    [one] = cli(f"instances t.csv {READING} --json")["instances"]
    assert has(one, "name jobs machines operations source")
    for name, count in [("paper", 10), ("medium", 14), ("hard", 16), ("classic", 242), ("la", 40)]:
        assert len(cli(f"instances {name} --json")["instances"]) == count


def test_convert(cli):
    printed = cli(f"convert t.csv t.txt --to taillard {READING} --json")
    assert_read(printed)
    assert (printed["file"], printed["to"]) == ("t.txt", "taillard")
    assert "6 6" in cli("convert ft06").splitlines()


def test_the_exit_statuses(cli):
    assert "verified" in cli("check shop.csv schedule.csv")
    Path("early.txt").write_text("0 0 0\n0 0 0\n0 0 0\n")
    assert cli("check shop.csv early.txt --json", status=1)["reason"]
    cli("solve missing.txt", status=2)
    cli("solve ft06 --no-such-flag", status=2)


@pytest.mark.slow
def test_solve_and_check(cli):
    files = "--initial schedule.csv --proof p --resume --schedule s.csv --report r.html"
    printed = cli(f"solve t.csv --method auto --incumbents tabu {files} {SHARED} --json")
    assert_result(printed)
    assert (printed["status"], printed["makespan"], printed["certified"]) == ("optimal", 11.5, True)
    assert Path("s.csv").exists() and Path("r.html").exists()
    verdict = cli(f"check t.csv p {SHARED} --json")
    assert_read(verdict)
    assert has(verdict, "seconds notes") and verdict["verified"] and verdict["optimal"]
    assert verdict["lower_bound"] == verdict["makespan"] == 11.5
    assert "optimal: makespan 11.5" in cli(f"solve t.csv --method mip --cuts cuts1 {SHARED}")


@pytest.mark.slow
def test_bound(cli):
    printed = cli(f"bound t.csv --method search --target 11 --proof p --resume {SHARED} --json")
    assert_result(printed)
    assert printed["lower_bound"] >= 11 and printed["certified"]
    assert cli("bound ft10 --method preemptive --json")["status"] == "bounded"


@pytest.mark.slow
def test_heuristic(cli):
    options = "--method tabu --iterations 99 --set tenure=5 --set reach=9 --schedule s.json"
    printed = cli(f"heuristic t.csv {options} {SHARED} --json")
    assert_result(printed)
    assert printed["status"] == "feasible"
    assert json.loads(Path("s.json").read_text())["starts"] == printed["starts"]


@pytest.mark.slow
def test_cuts(cli):
    reports = [f"r.{ending}" for ending in ("csv", "md", "tex", "svg")]
    options = " ".join(f"--report {report}" for report in reports)
    printed = cli(f"cuts t.csv --pools cuts1,basic+half {options} --proofs kept {SHARED} --json")
    entry = printed["entries"][2]
    assert has(entry, "instance method lower_bound lp_value gap_closed makespan optimal certified")
    assert has(entry, "finished seconds rounds added binding stages")
    assert has(entry["history"][0], f"{STEP} target share_done seconds_left")
    assert not printed["interrupted"]
    assert all(Path(file).stat().st_size for file in [*reports, "kept/t-cuts1.proof"])


@pytest.mark.slow
@pytest.mark.parametrize("file", ["m.lp", "m.mps"])
def test_export(cli, file):
    printed = cli(f"export t.csv {file} --cuts cuts1 --horizon 20 --time-limit 9 {READING} --json")
    assert has(printed, "instance variables constraints cuts interrupted")
    assert (printed["file"], printed["horizon"]) == (file, 20) and Path(file).stat().st_size


@pytest.mark.slow
def test_bench(cli):
    Path("known.json").write_text('[{"instance": "t", "lower_bound": 11, "upper_bound": 12}]')
    files = "--reference known.json --results runs.json --report r.md"
    printed = cli(f"bench t.csv {files} {SHARED} --json")
    [row] = printed["rows"]
    assert has(row, "instance fingerprint verified check_seconds check_cpu_seconds speedup alarm")
    assert has(row, "certificate_bytes known_lower_bound known_makespan") and row["record"]
    for solver in ("jsbound", "cp_sat"):
        assert has(row[solver], "optimal lower_bound makespan seconds cpu_seconds nodes")
    assert has(printed["summary"], "instances proved proved_by_cp_sat records alarms speedup")
    assert has(printed["summary"], "lower_bound_ratio makespan_ratio")
    assert not printed["interrupted"] and Path("r.md").exists()
    assert has(json.loads(Path("runs.json").read_text()), "version settings rows")


@pytest.mark.slow
def test_bench_of_heuristics(cli):
    printed = cli(f"bench t.csv --heuristics dispatch --seeds 2 --iterations 1 {SHARED} --json")
    figures = "method best mean best_gap mean_gap seconds"
    assert has(printed["rows"][0], f"instance target referenced makespans {figures}")
    assert has(printed["totals"][0], figures) and not printed["interrupted"]


@pytest.mark.slow
def test_a_scheduler_is_named_by_its_address(cli, client):
    options = f"--cluster {client.scheduler.address} {RUN} --json"
    assert cli(f"solve ft06 --proof p {options}")["makespan"] == 55
    assert cli(f"bound ft06 --target 55 {options}")["lower_bound"] == 55
    assert cli(f"check ft06 p {options}")["optimal"]
    assert cli(f"bench ft06 --no-peer {options}")["summary"]["proved"] == 1


@pytest.mark.slow
def test_a_local_cluster_is_started(cli):
    assert cli("check ft06 ft06-shaving.proof --cluster local --workers 1 --json")["verified"]
