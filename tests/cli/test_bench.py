import json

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
