import numpy as np
import pytest
from fixed_horizon import Fixed
from forgery import unpack

import jsbound
from jsbound.bnb.search import Demand, LendingSearch, Space, run_task, tuning
from jsbound.bnb.search._branching import new_choices
from jsbound.bnb.search._forecast import closed_weight
from jsbound.bnb.search._rating_exchange import absorb
from jsbound.bnb.search._tree import Subtree
from jsbound.board import Board
from jsbound.proof import Piece, Proof, _pieces, nogoods_of, outline_of
from jsbound.runtime import Stop

pytestmark = pytest.mark.slow


def search_for(name, horizon, path=None):
    board = Board(jsbound.load(name), Stop(600))
    proof = Proof(path, board.shop)
    space = Space(horizon + 1, horizon + 1, 0)
    return board, proof, LendingSearch(board, proof, Fixed(horizon), space)


def test_a_task_knows_every_rating_of_its_lender():
    board, _, search = search_for("la29", 1151)
    for _ in range(3):
        subtrees, task = search.lend(Demand(), 600)
        search.take_back(subtrees, run_task(task._replace(seconds=600)))
    _, task = search.lend(Demand(), 600)

    lender, told = search._choices, new_choices(board.job_shop, search._layout, 1152, seed=0)
    assert (lender.ratings != told.ratings).sum() > 100
    absorb(told, task.experience)
    assert np.array_equal(told.ratings, lender.ratings)
    assert np.array_equal(told.uses, lender.uses)


def prove_by_tasks(name, horizon, path, threads, seconds):
    board, proof, search = search_for(name, horizon, path)
    while board.lower_bound <= horizon:
        if loan := search.lend(Demand(1, 1, threads, threads), 600):
            search.take_back(loan[0], run_task(loan[1]._replace(splits=100, seconds=seconds)))
    proof.commit()
    assert jsbound.check(board.instance, path).lower_bound == horizon + 1
    return [body for kind, _, body in unpack(path.read_bytes())[1] if kind == b"T"]


@pytest.mark.parametrize(("threads", "seconds"), [(1, 0), (8, 600)])
def test_the_parts_of_tasks_join_into_a_proof(tmp_path, threads, seconds):
    prove_by_tasks("ft10", 899, tmp_path / "proof", threads, seconds)


def test_a_tree_is_spread_over_several_records(tmp_path, monkeypatch):
    whole = prove_by_tasks("ft10", 919, tmp_path / "whole", 1, 0)
    monkeypatch.setattr(_pieces, "_AMPLE_BYTES", 40)
    assert len(prove_by_tasks("ft10", 919, tmp_path / "spread", 1, 0)) > 3 * len(whole)


def test_a_tree_that_cannot_be_spread_is_cut_short_and_refutes_nothing(tmp_path, monkeypatch):
    """The first tree is closed, but is not written whole."""

    def add_pieces(proof, horizon, pieces):
        with monkeypatch.context() as patch:
            for name, value in {"MAX_NOGOOD": 0, "_AMPLE_BYTES": 10, "_MOST_BYTES": 40}.items():
                trees or patch.setattr(_pieces, name, value)
            trees.append((pieces, original(proof, horizon, pieces)))
        return trees[-1][1]

    trees, original = [], Proof.add_pieces
    monkeypatch.setattr(Proof, "add_pieces", add_pieces)
    monkeypatch.setattr(tuning, "first_restart", 10**6)
    prove_by_tasks("ft10", 889, tmp_path / "proof", 1, 0)
    pieces, (_, is_whole) = trees[0]
    assert all(piece.packed for piece in pieces) and not is_whole and len(trees) == 2


@pytest.mark.parametrize("threads", [1, 4])
def test_an_outline_has_the_nogoods_and_the_forecast_of_its_tree(threads):
    _, task = search_for("la29", 1151)[2].lend(Demand(), 600)
    task = task._replace(splits=3000, seconds=600, threads=threads, in_outline=False)
    [parts], whole, outlined = run_task(task).explored, Subtree(), Subtree()
    whole.graft(parts)
    outlined.graft([Piece(outline_of(x.nodes)) if isinstance(x, Piece) else x for x in parts])
    tree, outline = (b"".join(x.nodes for x in each.to_pieces()) for each in (whole, outlined))
    assert len(outline) < len(tree) / 3 and closed_weight(outline) == closed_weight(tree)
    assert len(nogoods_of(tree)) and np.array_equal(nogoods_of(outline), nogoods_of(tree))
