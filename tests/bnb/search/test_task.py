import numpy as np

import jsbound
from jsbound.bnb.search._branching import new_choices
from jsbound.bnb.search._horizons import Fixed
from jsbound.bnb.search._lending import LendingSearch
from jsbound.bnb.search._rating_exchange import absorb
from jsbound.bnb.search._space import Space
from jsbound.bnb.search._task import run_task
from jsbound.proof._writer import Proof
from jsbound.runtime._board import Board
from jsbound.runtime._stop import Stop


def test_a_task_knows_every_rating_of_its_lender():
    board = Board(jsbound.load("la29"), Stop(600))
    search = LendingSearch(board, Proof(None, board.shop), Fixed(1151), Space(1152, 1152, 0))
    for _ in range(3):
        subtrees, task = search.lend(1, 1, 600)
        search.take_back(subtrees, run_task(task._replace(seconds=600)))
    _, task = search.lend(1, 1, 600)

    lender, told = search._choices, new_choices(board.shop, search._layout, 1152, seed=0)
    untried_but_rated = (lender.ratings != told.ratings).any(axis=1) & ~lender.uses.any(axis=1)
    assert untried_but_rated.any()
    absorb(told, task.experience)
    assert np.array_equal(told.ratings, lender.ratings)
    assert np.array_equal(told.uses, lender.uses)
