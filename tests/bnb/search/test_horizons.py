from types import SimpleNamespace

import jsbound
from jsbound.bnb.search import Aim, Search, Space
from jsbound.proof import Proof
from jsbound.runtime import Board, Stop


def test_a_target_gives_way_to_lower_bounds_when_the_time_is_nearly_up():
    board = Board(jsbound.load("abz9"), Stop(1e6))
    board.stop = stop = SimpleNamespace(
        flag=board.stop.flag, elapsed=0.0, remaining=100.0, requested=False, request=lambda: None
    )
    board.raise_bound(600, "test")
    board.offer(jsbound.heuristic(board.instance, method="dispatch").schedule._ticks, "test")
    aim = Aim(board, 678)  # the optimum, which takes minutes
    prover = Search(board, Proof(None, board.shop), aim, Space(678, 678, 0)).new_prover()
    for _ in range(3):
        prover.advance()
    assert (aim.next_horizon(), board.lower_bound) == (677, 600)

    stop.remaining = 20.0
    for _ in range(10):
        prover.advance()
    assert 620 < board.lower_bound < 678
