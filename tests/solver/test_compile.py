import pytest

from jsbound import InputError
from jsbound.cli._app import run
from jsbound.solver import _compile


def test_each_call_of_the_chosen_parts_is_made_once(monkeypatch, capsys):
    made = []
    for part in _compile.PARTS:
        calls = [lambda call=(part, index): made.append(call) for index in range(3)]
        monkeypatch.setitem(_compile.PARTS, part, calls.copy)
    assert run(["compile", "check", "solve", "check", "--workers", "2"]) == 0
    assert sorted(made) == [(part, index) for part in ("check", "solve") for index in range(3)]
    assert capsys.readouterr().out == "compiled check\ncompiled solve\n"


def test_an_unknown_part_is_refused_before_any_work():
    with pytest.raises(InputError, match="no part 'all'; choose from solve, check"):
        _compile.compile_ahead(["solve", "all"])


def test_the_small_shops_run_through_the_heuristics_and_other_methods(monkeypatch):
    monkeypatch.setattr(_compile, "_SCALES", (1,))  # the wider ones would take minutes to compile
    finished = []
    assert _compile.compile_ahead(["heuristics", "methods"], 2, finished.append)
    assert finished == ["heuristics", "methods"]
