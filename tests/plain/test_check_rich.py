"""The stand-alone checker, on shops with capacities, set-ups, lags, blocking and fixed starts."""

import contextlib
import json
import random
from collections import Counter

import pytest
from plain_proofs import json_text, run_alone
from plain_samples import leaves, schedules
from rich_shops import tiny_rich_shop

from jsbound import InputError, read
from jsbound.plain import plain_check_real
from jsbound.plain.plain_check_real import Rules, check, check_line, measure, read_shop


def job(*steps, **keys):
    """Each step is a machine, a duration, and maybe further keys."""
    return keys | {
        "operations": [{"machine": m, "duration": p} | dict(*more) for m, p, *more in steps]
    }


NO_WAIT, BLOCKING = {"max_wait": 0}, {"blocking": True}
OVEN = {"capacity": {"A": 2}, "jobs": [job(("A", 2))] * 3}
# From red to blue takes 9, unless white comes between.
DETOUR = {
    "setups": {"A": {"red": {"blue": 9}, "blue": {"red": 9, "white": 9}, "white": {"red": 9}}},
    "jobs": [
        *(job(("A", 1), family=family) for family in ("red", "blue")),
        job(("A", 1), family="white", release=4),
    ],
}
# Each pad is 0, so only the tour knows of the one change of colour.
TOUR = {
    "setups": {"A": {"red": {"blue": 3}, "blue": {"red": 3}}},
    "jobs": [job(("A", 2), family=family) for family in ("red", "red", "blue", "blue")],
}
FIRST = {"first_setups": {"A": {"red": 5}}, "jobs": [job(("A", 1), family="red")]}
# Whichever job comes second on A must keep its distance for B's sake.
TRAINS = {"jobs": [job(("A", 1, NO_WAIT), ("B", 3)), job(("A", 1, NO_WAIT), ("B", 3))]}
STAY = {"jobs": [job(("A", 1, BLOCKING | {"start": 0}), ("B", 1, {"release": 4})), job(("A", 2))]}
LAG = {"jobs": [job(("A", 2, NO_WAIT), ("B", 2, {"start": 5})), job(("A", 4))]}
RING = {"jobs": [job(("A", 1, NO_WAIT), ("B", 1), ("C", 1, {"after": [[0, 0]]}))]}


@pytest.mark.parametrize(
    ("shop", "horizon", "tree"),
    [
        (OVEN, 3, "overload 0 1 2"),
        (OVEN | {"objective": "completion"}, 7, "prices 1 0 2 1 0 1"),
        (TOUR, 10, "clash 0 0 1 2 3"),
        (FIRST, 5, "clash 0 0"),
        (DETOUR, 5, "clash 0 0 1"),
        (TRAINS, 6, "clash 0 0 2"),
        (STAY, 5, "overload 0 0 5"),
        (LAG, 8, "clash 0 0 2"),
        ({"jobs": [job(("A", 2, {"start": 1})), job(("A", 2))]}, 4, "clash 0 0 1"),
    ],
)
def test_a_leaf_proves_just_the_optimum(shop, horizon, tree):
    lines = [b"lemma 1", tree.encode()]
    shop = read_shop(json.dumps(shop).encode())
    assert check(shop, [b"horizon %d" % horizon, *lines])[0] == horizon + 1
    with pytest.raises(ValueError, match="line"):
        check(shop, [b"horizon %d" % (horizon + 1), *lines])


def test_a_cycle_shows_that_waits_contradict_each_other():
    shop = read_shop(json.dumps(RING).encode())
    assert check(shop, [b"horizon 9", b"lemma 1", b"cycle 0 1 2"])[0] == plain_check_real.inf
    for leaf in (b"cycle 0 1", b"cycle 2 1 0", b"cycle", b"cycle 0 1 3", b"cycle 0 1 -1"):
        with pytest.raises(ValueError, match="line 3"):
            check(shop, [b"horizon 9", b"lemma 1", leaf])


@pytest.mark.parametrize(
    ("shop", "leaf"),
    [(TOUR, "clash 0 0 0"), (TOUR, "clash 0"), (TOUR, "clash 1 0 1"), (OVEN, "clash 0 0 1 2")],
)
def test_a_clash_needs_distinct_users_of_one_unit(shop, leaf):
    with pytest.raises(ValueError, match="line 3"):
        check(read_shop(json.dumps(shop).encode()), [b"horizon 3", b"lemma 1", leaf.encode()])


@pytest.mark.parametrize(
    ("shop", "cause"),
    [
        (TOUR | {"capacity": {"A": 2}}, "both set-ups and a capacity"),
        (OVEN | {"jobs": [job(("A", 1, {"with": ["A"]}))]}, "several units"),
        ({"jobs": [job(("A", 1, BLOCKING), ("B", 1), order="any")]}, "chain"),
    ],
)
def test_it_refuses_what_jsbound_refuses(shop, cause, tmp_path):
    (file := tmp_path / "shop.json").write_text(json.dumps(shop))
    status, said = run_alone(plain_check_real, file, file)
    assert status == 2 and cause in said
    with pytest.raises(InputError, match=cause):
        read(file)


def assert_sound(seed, operations=6):
    """Count the schedules that it takes, those that it rejects, and the leaves that it rejects."""
    rng, stated, counts = random.Random(seed), tiny_rich_shop(seed, None, operations), Counter()
    shop = read_shop(json_text(stated).encode())
    for picks, starts, is_feasible in schedules(stated, rng, 4):
        chosen = [each.options[k] for each, k in zip(shop.operations, picks, strict=True)]
        value = None
        with contextlib.suppress(ValueError):
            makespan, value = measure(shop, chosen, starts)
        assert (value is not None) == is_feasible
        counts[is_feasible] += 1
        if not is_feasible or makespan > shop.last_end:
            continue
        rules, slack = Rules(shop, value), rng.choice([0, 1, 4, 20])
        windows = rules.root
        for i, start in enumerate(starts):
            around = [["from", i, start - rng.randint(0, slack)], ["on", chosen[i]]]
            around += [["before", i, start + 1 + rng.randint(0, slack)]]
            for words in rng.sample(around, rng.choice([2, 3, 3])):
                windows = rules.assume(windows, rules.condition(words), True)
        for words in leaves(shop, starts, rng):
            with pytest.raises(ValueError):
                check_line(rules, windows, words, {})
            counts[words[0]] += 1
    return counts


def test_it_takes_just_the_true_schedules_and_no_leaf_holds_in_windows_around_one():
    counts = sum(map(assert_sound, range(120)), Counter())
    assert min(counts[key] for key in (True, False, "clash", "cycle", "overload")) > 100
