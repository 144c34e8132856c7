import random

import numpy as np
import pytest
from forgery import CLOSED, OPEN, encode
from real_shops import random_shop

from jsbound import Instance
from jsbound.bnb.propagation import (
    MIRROR,
    abandon,
    frame_of,
    literal_of,
    new_watches,
    propagate,
    raise_head,
)
from jsbound.bnb.search import Space
from jsbound.bnb.search._dive import enter, new_workspace
from jsbound.core import NONE, shop_of
from jsbound.proof._nodes import nogoods_of
from jsbound.runtime import kernel


def nogoods(nodes):
    return [None if code == NONE else (code, time) for code, time in nogoods_of(encode(nodes))]


def test_a_deep_closed_branch_is_one_nogood():
    deep = [(2, 7)] * 20_000 + [CLOSED] * 20_001
    assert nogoods([(0, 5), *deep, OPEN]) == [(0, 5), None]


def test_each_failure_along_a_long_path_is_a_nogood_of_its_own():
    times = range(5000)
    chain = [node for time in times for node in ((0, time), CLOSED)]
    assert nogoods([*chain, OPEN]) == [row for time in reversed(times) for row in ((0, time), None)]


def test_the_end_of_a_nogood_holds_nothing_of_earlier_memory(monkeypatch):
    tree = encode([(0, 5), CLOSED, OPEN])
    nogoods_of(tree)  # compile with the real allocator
    monkeypatch.setattr(np, "empty", lambda shape, dtype: np.full(shape, 7, dtype))
    assert nogoods_of(tree).tolist() == [[0, 5], [NONE, 0]]


@kernel
def decide(workspace, horizon, code, time, stop):
    layout, state, frame = workspace.layout, workspace.state, frame_of(workspace.layout, horizon)
    slot, head = literal_of(layout, frame, code, time)
    consistent = raise_head(layout, state, frame, slot, head) and propagate(
        layout, state, workspace.watches, frame, stop
    )
    abandon(layout, state)
    return consistent


@pytest.mark.parametrize("features", [[], ["options", "release"]])
def test_no_nogood_has_more_to_say_at_any_node_of_a_walk_with_backtracking(features):
    rng, stop, denied = random.Random(0), np.zeros(1, np.int64), 0
    for _ in range(6):
        shop = shop_of(Instance.from_jobs(**random_shop(rng, features, 8, 16, 6)))
        horizon = shop.highest_cost
        space = Space(horizon, horizon, 0)
        layout = space.layout(shop.view)
        workspace = new_workspace(layout, space.choices(shop.view, layout))
        workspace = workspace._replace(watches=new_watches(layout, 10_000))
        cells, frame = workspace.state.cells, frame_of(layout, horizon)
        # Few variables, so that their watches fill several vectors.
        few, middle = rng.sample(range(shop.size), 6), range(frame // 4, 3 * frame // 4)
        codes = np.array(
            [[2 * i + rng.randrange(2) for i in rng.sample(few, 4)] for _ in range(300)]
        )
        times = np.array([rng.choices(middle, k=4) for _ in codes])
        rows = np.pad(np.dstack((codes, times)), ((0, 0), (0, 1), (0, 0)), constant_values=NONE)
        if not enter(workspace, horizon, rows[0, :0], rows.reshape(-1, 2), stop):
            continue
        slots, path = layout.slot_of[codes // 2], [cells.copy()]
        for _ in range(400):
            cells[:] = path[-1]
            code, time = 2 * rng.choice(few) + rng.randrange(2), rng.choice(middle)
            if not decide(workspace, horizon, code, time, stop):
                del path[max(1, len(path) - rng.choice([0, 0, 1, 5])) :]
                continue
            path.append(cells.copy())
            latest = frame - layout.duration[slots] - cells[layout.slots[slots, MIRROR]]
            later, earlier = cells[slots] >= times, latest < times
            holds, fails = np.where(codes % 2, (earlier, later), (later, earlier))
            assert (fails.any(axis=1) | (holds.sum(axis=1) <= 2)).all()
            denied += (holds.sum(axis=1) == 3).sum()
    assert denied > 100
