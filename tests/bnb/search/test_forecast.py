import pytest
from fixed_horizon import Fixed
from forgery import CLOSED, OPEN, encode

import jsbound
from jsbound.bnb.search import Search, Space, _forecast
from jsbound.board import Board
from jsbound.cli._progress import _line
from jsbound.heuristics._registry import generator
from jsbound.proof import Proof
from jsbound.runtime import Stop

SPLIT = (0, 5)
SMALL = [SPLIT, CLOSED, CLOSED]
DEEP = [SPLIT] * 20_000 + [CLOSED] * 20_001


@pytest.mark.parametrize(
    ("nodes", "weight"),
    [
        ([OPEN], 0),
        ([CLOSED], 1),
        (SMALL, 1),
        ([SPLIT, CLOSED, OPEN], 0),
        ([SPLIT, *SMALL, OPEN], 0.5),
        ([SPLIT, SPLIT, *SMALL, OPEN, OPEN], 0.25),
        ([SPLIT, SPLIT, *SMALL, OPEN, CLOSED], 0.5),
        ([SPLIT, CLOSED, SPLIT, *SMALL, SPLIT, *SMALL, OPEN], 0.75),
        ([SPLIT, *DEEP, OPEN], 0.5),
    ],
)
def test_a_branch_weighs_a_half_unless_one_fails_at_once(nodes, weight):
    assert _forecast.closed_weight(encode(nodes)) == pytest.approx(weight)


def test_estimates_reach_the_callback_and_not_the_history(monkeypatch):
    monkeypatch.setattr(_forecast, "_QUIET_SECONDS", 0)
    seen = []
    result = jsbound.lower_bound(jsbound.load("la24"), target=935, workers=1, progress=seen.append)
    estimates = [step for step in seen if step.source == "estimate"]
    assert len(estimates) + len(result.history) == len(seen)
    assert all(step.target == 935 and step.seconds_left > 0 for step in estimates)
    assert 0 < estimates[0].share_done < estimates[-1].share_done < 1
    assert "proving 935: " in _line(estimates[-1], 1, "makespan")


def test_the_share_done_has_the_right_magnitude(monkeypatch):
    board, seen = Board(jsbound.load("la29"), Stop(600)), []
    list(generator("tabu", 20_000)(board, 0))
    search = Search(board, Proof(None, board.shop), Fixed(1140), Space(1141, 1141, 0))
    monkeypatch.setattr(_forecast, "_QUIET_SECONDS", 0)
    monkeypatch.setattr(board, "forecast", lambda _, share, __: seen.append((search.splits, share)))
    prover = search.new_prover()
    while board.lower_bound <= 1140:
        prover.advance()
    ratios = [share * search.splits / made for made, share in seen if made > search.splits / 3]
    assert len(ratios) > 3 and 0.1 < min(ratios) <= max(ratios) < 10
