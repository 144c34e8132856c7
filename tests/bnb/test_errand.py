import numpy as np

import jsbound
from jsbound.bnb._choices import new_choices
from jsbound.bnb._errand import run_errand
from jsbound.bnb._ratings import absorb
from jsbound.bnb._search import Search
from jsbound.bnb._targets import Fixed
from jsbound.core._board import Board
from jsbound.core._stop import Stop
from jsbound.proof._writer import Proof


def test_an_errand_knows_every_rating_of_its_lender():
    board = Board(jsbound.load("la29"), Stop(600))
    search = Search(board, Proof(None, board.shop), Fixed(1151), 1152, seed=0)
    for _ in range(3):
        subtrees, errand = search.lend(1, 1, 600)
        search.take_back(subtrees, run_errand(errand._replace(seconds=600)))
    _, errand = search.lend(1, 1, 600)

    lender, told = search._choices, new_choices(board.shop, search._layout, 1152, seed=0)
    untried_but_rated = (lender.ratings != told.ratings).any(axis=1) & ~lender.uses.any(axis=1)
    assert untried_but_rated.any()
    absorb(told, errand.experience)
    assert np.array_equal(told.ratings, lender.ratings)
    assert np.array_equal(told.uses, lender.uses)
