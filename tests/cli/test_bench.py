import json
import os
import platform
import re
import shutil
from pathlib import Path

import pytest

from jsbound import __version__
from jsbound.bench import _peer
from jsbound.cli._app import run


def test_the_solver_and_its_peer_agree_on_a_published_optimum(capsys):
    assert run(["bench", "ft06", "--workers", "1", "--json"]) == 0
    (row,) = json.loads(capsys.readouterr().out)["rows"]
    assert row["verified"] and row["jsbound"]["lower_bound"] == row["cp_sat"]["makespan"] == 55


def test_a_bound_above_the_reference_is_an_alarm(tmp_path, capsys):
    reference = tmp_path / "bks.json"
    reference.write_text('[{"instance": "ft06", "lower_bound": 50, "upper_bound": 54}]')
    assert run(["bench", "ft06", "--no-peer", "--workers", "1", "--reference", str(reference)]) == 1
    table = capsys.readouterr().out
    assert "50..54" in table and "above another solver's makespan" in table
    assert "CP-SAT" not in table


def test_ctrl_c_keeps_the_finished_rows(monkeypatch, capsys):
    solve = _peer.solve

    def interrupted_on_la01(instance, **options):
        if instance.name == "la01":
            raise KeyboardInterrupt
        return solve(instance, **options)

    monkeypatch.setattr(_peer, "solve", interrupted_on_la01)
    assert run(["bench", "ft06,la01", "--no-peer", "--workers", "1", "--json"]) == 130
    output = json.loads(capsys.readouterr().out)
    assert output["interrupted"] and [row["instance"] for row in output["rows"]] == ["ft06"]


def test_results_are_kept_as_they_come_and_resumed(cli, monkeypatch):
    options = "--no-peer --workers 1 --time-limit inf --results r.json --json"
    first = cli(f"bench ft06,shop.csv {options}").json["rows"]
    assert "add --resume" in cli(f"bench ft06 {options}").err
    assert "its seed is 0, and now it is 1" in cli(f"bench ft06 {options} --resume --seed 1").err
    rows = cli(f"bench la01,ft06,shop.csv {options} --resume").json["rows"]
    assert rows[1:] == first and rows[0]["jsbound"]["makespan"] == 666
    Path("shop.csv").write_text("job,machine,duration\nA,M,2.5\n")
    changed = cli(f"bench shop.csv {options} --resume").json["rows"]
    assert changed[0]["jsbound"]["makespan"] == 2.5
    monkeypatch.setattr(_peer, "solve", None)
    assert cli(f"bench la01,shop.csv {options} --resume").json["rows"] == [rows[0], *changed]
    for text in ("[]", '{"version": 2}', '{"version": 1, "rows": [{"instance": 5}]}', "{"):
        Path("r.json").write_text(text)
        assert "not a file of results" in cli(f"bench ft06 {options} --resume").err


@pytest.mark.skipif(os.name != "posix", reason="needs locks")
def test_a_second_run_on_the_same_results_is_refused(cli, monkeypatch):
    def solve(instance, **options):
        if instance.name == "ft06":  # by now the file has been replaced once
            seconds.append(cli(f"bench shop.csv {common}"))
        return original(instance, **options)

    common = "--no-peer --workers 1 --results r.json --resume"
    seconds, original = [], _peer.solve
    Path("one.csv").write_text("job,machine,duration\nA,M,2\n")
    monkeypatch.setattr(_peer, "solve", solve)
    assert cli(f"bench one.csv,ft06 {common}").status == 0
    assert seconds[-1].status == 2 and "r.json: another run is writing it" in seconds[-1].err
    assert cli(f"bench shop.csv {common}").status == 0
    assert len(json.loads(Path("r.json").read_text())["rows"]) == 3


def test_stored_results_give_a_table_and_a_plot(cli):
    shutil.copyfile(Path(__file__).with_name("results-v1.json"), "r.json")
    Path("bks.json").write_text('[{"instance": "ft06", "lower_bound": 54, "upper_bound": 55}]')
    command = "bench ft06 --workers 1 --results r.json --resume --reference bks.json --report"
    assert cli(f"{command} t.md").status == cli(f"{command} t.png").status == 0
    assert re.search(r"\| ft06 +\| +55 \| 54\.\.55 \|.*record", Path("t.md").read_text())
    assert Path("t.png").read_bytes().startswith(b"\x89PNG")
    assert "a report ends in" in cli(f"{command} t.doc").err


def test_stored_results_of_a_real_shop_still_resume(cli, monkeypatch):
    for name in ("results-v2.json", "orders-for-results.json"):
        shutil.copyfile(Path(__file__).with_name(name), name)
    monkeypatch.setattr(_peer, "solve", None)
    command = "bench orders-for-results.json --workers 1 --results results-v2.json --resume --json"
    (row,) = cli(command).json["rows"]
    assert row["objective"] == "lateness" and row["alarm"] is None
    assert (row["jsbound"]["value"], row["jsbound"]["makespan"]) == (-1.5, 4.5)


def test_a_real_shop_is_proved_and_checked_beside_its_peer(cli):
    shutil.copyfile(Path(__file__).with_name("orders-for-results.json"), "orders.json")
    (row,) = cli("bench orders.json --workers 1 --json").json["rows"]
    assert row["verified"] and row["jsbound"]["lower_bound"] == row["cp_sat"]["value"] == -1.5


def test_certificates_are_kept_and_checked_as_a_folder(cli):
    common = "ft06,shop.csv --no-peer --workers 1 --results r.json --resume --json"
    assert [row["certificate"] for row in cli(f"bench {common}").json["rows"]] == [None, None]
    rows = cli(f"bench {common} --proofs kept").json[
        "rows"
    ]  # they lacked theirs, so both run again
    assert [Path(row["certificate"]).name for row in rows] == ["ft06.proof", "shop.proof"]
    assert all(os.path.getsize(row["certificate"]) == row["certificate_bytes"] for row in rows)
    assert cli(f"bench {common} --proofs kept").json["rows"] == rows
    assert cli("check ft06,shop.csv kept --json").json["summary"]["optimal"] == 2
    assert "do not go with --heuristics" in cli("bench ft06 --heuristics tabu --proofs kept").err


def test_only_the_certificates_of_records_are_kept_and_a_torn_one_is_made_again(cli, monkeypatch):
    def solve(instance, **options):
        solved.append(instance.name)
        return original(instance, **options)

    known = {"ft06": (54, 55), "la01": (666, 666), "la02": (655, 656)}
    keys = ("instance", "lower_bound", "upper_bound")
    entries = [dict(zip(keys, (name, *pair), strict=True)) for name, pair in known.items()]
    Path("bks.json").write_text(json.dumps(entries))
    command = "bench ft06,la01,la02 --no-peer --workers 1 --results r.json --resume --json"
    assert "needs --proofs and --reference" in cli(f"{command} --only-records").err
    command += " --proofs kept --reference bks.json --only-records"
    rows = cli(command).json["rows"]
    assert [row["certificate"] is not None for row in rows] == [True, False, True]
    assert sorted(os.listdir("kept")) == ["ft06.proof", "la02.proof"]

    solved, original = [], _peer.solve
    monkeypatch.setattr(_peer, "solve", solve)
    assert cli(command).json["rows"] == rows and not solved
    os.truncate("kept/la02.proof", 60)
    assert cli(command).status == 0 and solved == ["la02"]
    assert cli("check kept --json").json["summary"]["optimal"] == 2


def test_results_name_the_version_and_the_processor_and_older_rows_say_that_they_do_not(cli):
    shutil.copyfile(Path(__file__).with_name("results-v1.json"), "r.json")
    stored = json.loads(Path("r.json").read_text())
    Path("r.json").write_text(
        json.dumps(stored | {"settings": stored["settings"] | {"peer": False}})
    )
    command = "bench ft06,shop.csv --no-peer --workers 1 --results r.json --resume"
    footer = cli(command).out.splitlines()[-1]
    old, new = json.loads(Path("r.json").read_text())["rows"]
    assert old["processor"] is old["jsbound_version"] is None
    assert new["jsbound_version"] == __version__ and platform.machine() in new["processor"]
    assert footer.endswith(f"an earlier jsbound; jsbound {__version__} on {new['processor']}")
