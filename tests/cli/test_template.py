"""`jsbound template`, and what the command line says of a workbook."""

import json

from jsbound.cli._app import run

DISPATCH = ["--start", "2031-05-05T06:00", "--method", "dispatch"]


def test_the_template_is_read_whole_and_in_working_time(tmp_path, capsys):
    shop, plan = str(tmp_path / "shop.xlsx"), str(tmp_path / "plan.xlsx")
    assert run(["template", shop]) == 0
    capsys.readouterr()
    assert run(["heuristic", shop, *DISPATCH, "--schedule", plan, "--json"]) == 0
    result = json.loads(capsys.readouterr().out)
    assert result["unused"] == [] and result["objective"] == "tardiness"
    assert (result["read"]["unit"], result["read"]["working_time"]) == ("minutes", True)
    assert run(["check", shop, plan, *DISPATCH[:2]]) == 0
    verdict = f"tardiness {result['value']} weighted minutes, counting working time"
    assert verdict in capsys.readouterr().out


def test_the_template_replaces_no_file(tmp_path, capsys):
    (path := tmp_path / "shop.xlsx").write_text("a week's work")
    assert run(["template", str(path)]) == run(["template", str(tmp_path / "shop.csv")]) == 2
    assert "exists already" in capsys.readouterr().err
    assert path.read_text() == "a week's work" and len(list(tmp_path.iterdir())) == 1
