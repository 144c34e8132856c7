import json

import pytest

from jsbound import load, solve
from jsbound.cli._app import run


def rows(capsys, line):
    assert run(["bench", *line.split(), "--json"]) == 0
    return json.loads(capsys.readouterr().out)["rows"]


@pytest.mark.parametrize("method", ["edge-finder", "simple-bnb"])
def test_an_initial_bound_admits_schedules_of_that_length(method, capsys):
    loose, exact, short = rows(capsys, f"ft06 --searches {method} --initial-bounds 1000,55,54.5")
    assert [row["makespan"] for row in (loose, exact, short)] == [55, 55, None]
    assert all(row["finished"] and row["lower_bound"] == 55 for row in (loose, exact, short))
    assert loose["nodes"] > exact["nodes"] > short["nodes"]
    assert 2 * loose["max_depth"] < loose["nodes"] < 2 ** (loose["max_depth"] + 1)


def test_a_branching_makes_two_nodes(capsys):
    (row,) = rows(capsys, "abz6 --searches edge-finder")
    branchings = solve(load("abz6"), method="edge-finder", workers=1).nodes
    assert row["shuffle"] == 943 and row["nodes"] == 2 * branchings + 1 > 1


def test_a_search_out_of_time_says_so(capsys):
    (row,) = rows(capsys, "ft10 --searches edge-finder --initial-bounds 2000 --time-limit 0")
    assert not row["finished"] and row["lower_bound"] < 930


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("--searches auto", "no search 'auto'; choose from edge-finder, simple-bnb"),
        ("--searches edge-finder --initial-bounds -1", "negative"),
        ("--searches edge-finder --report t.png", "a report ends in .md"),
        ("--searches edge-finder --heuristics gls", "do not go with --searches"),
        ("--initial-bounds 60", "goes with --searches"),
    ],
)
def test_bad_usage_is_refused(line, message, capsys):
    assert run(["bench", "ft06", *line.split()]) == 2
    assert message in capsys.readouterr().err
