import pickle

import numpy as np
import pytest

from jsbound.bnb.search import Task
from jsbound.parallel import _nogood_cache
from jsbound.parallel._cluster import Unavailable

ROWS = np.arange(40_000).reshape(-1, 2)


@pytest.fixture
def call_for(monkeypatch):
    """Calls that return the nogoods which their task gets."""
    monkeypatch.setattr(_nogood_cache, "run_task", lambda task: task.nogoods)
    sender, blank = _nogood_cache.NogoodSender(), Task(*[None] * len(Task._fields))
    return lambda nogoods: sender.call_for(blank._replace(nogoods=nogoods), "worker")


def test_a_worker_is_sent_only_the_nogoods_that_it_lacks(call_for):
    assert np.array_equal(call_for(ROWS[:-5])(), ROWS[:-5])
    call = call_for(ROWS)
    assert len(pickle.dumps(call)) < 1000 and np.array_equal(call(), ROWS)


def test_another_list_owes_nothing_to_the_last(call_for):
    for nogoods in (ROWS[:9], ROWS + 1, ROWS[:3], ROWS[:0], ROWS):
        assert np.array_equal(call_for(nogoods)(), nogoods)


def test_a_worker_that_has_forgotten_them_says_so(call_for):
    call_for(ROWS[:9])()
    _nogood_cache._kept.clear()
    with pytest.raises(Unavailable):
        call_for(ROWS)()
