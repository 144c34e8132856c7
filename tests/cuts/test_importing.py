"""A user's family as MODULE:NAME."""

import sys
from pathlib import Path

import pytest

from jsbound import InputError
from jsbound.cli._app import run
from jsbound.cuts import pool_of

SOURCE = """
from jsbound.cuts import Cut

class Load:
    name = "my-load"

    def separate(self, point):
        for machine in point.machines:
            yield Cut(makespan=1, at_least=machine.durations.sum())

class Sized(Load):
    def __init__(self, size): ...

ready, text = Load(), "cuts3"
"""


@pytest.fixture(autouse=True)
def module(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("Own_cuts.py").write_text(SOURCE)
    Path("broken.py").write_text("class Load\n")
    path = list(sys.path)
    yield
    sys.modules.pop("Own_cuts", None)
    assert sys.path == path


@pytest.mark.parametrize(
    ("wanted", "name", "families"),
    [
        ("Cuts1 + Own_cuts:Load", "cuts1+my-load", ["basic", "my-load"]),
        ("Own_cuts.py:ready+Two-Job", "my-load+two-job", ["my-load", "two-job"]),
        ("Own_cuts:Load:Forward", "my-load:forward", ["my-load"]),
        ("Own_cuts:Load+half-Own_cuts:Load", "my-load+half-my-load", ["half"]),
    ],
)
def test_it_is_a_term_like_any_other(wanted, name, families):
    pool = pool_of(wanted)
    assert (pool.name, [family.name for family in pool.families]) == (name, families)
    assert pool.skips("my-load", True) == name.endswith(":forward")


@pytest.mark.parametrize(
    ("wanted", "cause"),
    [
        ("own_cutz:Load", "No module named 'own_cutz'"),
        ("Own_cuts:Lode", "has no attribute 'Lode'"),
        ("broken:Load", r"SyntaxError.*broken.py, line 1"),
        ("Own_cuts:Sized", "missing 1 required .* 'size'"),
        ("Own_cuts:text", "'cuts3' is no cut family"),
        ("Own_cuts", "your own as MODULE:NAME"),
        ("Own_cuts:Load:sideways", "no direction ':sideways'"),
        ("Own_cuts:Load+Own_cuts:ready", "'my-load' is taken"),
    ],
)
def test_a_mistake_is_named(wanted, cause):
    with pytest.raises(InputError, match=cause):
        pool_of(wanted)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("bound la01 --workers 1 --method Own_cuts:Load", "rests on the word of the cuts of"),
        ("bound la01 --workers 1 --proof p --method Own_cuts:Load", "lower bound 666"),
        ("solve ft06 --workers 1 --method branch-and-cut --cuts basic+Own_cuts:Load", "'my-load'"),
        ("export la01 m.lp --cuts Own_cuts:Load", "1 cut among them"),
    ],
)
def test_each_command_that_names_a_pool_takes_it(command, said, capsys):
    assert run(command.split()) == 0
    assert said in capsys.readouterr().out
