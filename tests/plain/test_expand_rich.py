"""Expanding the certificates of shops with capacities, set-ups, lags, blocking and fixed starts."""

import copy
import random
from collections import Counter
from dataclasses import replace
from math import inf
from pathlib import Path

import pytest
from forgery import CLOSED, encode, pack, unpack
from plain_proofs import json_text, mutated, proved_bound
from rich_shops import best_value, rich_shop, tiny_rich_shop

from jsbound import InputError, Instance, Job, Operation, expand, solve
from jsbound.plain import _replay, _state
from jsbound.plain.rules import _capacities

pytestmark = pytest.mark.slow


@pytest.fixture(autouse=True)
def _own_folder_and_no_compiling(tmp_path, monkeypatch):
    """To compile these rules takes far longer than to interpret them on such small shops."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(
        _replay, "perform", getattr(_replay.perform, "__wrapped__", _replay.perform)
    )
    monkeypatch.setattr(_replay, "_WAITING_ROWS", 1 << 14)


def saved(shop):
    Path("shop").write_text(json_text(shop))
    return Instance.from_jobs(**shop)


def solved(shop):
    instance = saved(shop)
    return instance, solve(instance, proof="certificate", workers=1, incumbents=[])


def expanded_bound(instance):
    written = expand(instance, "certificate", "plain")
    bound = proved_bound(instance, "shop", "plain")
    assert bound == (inf if written.infeasible else written.lower_bound)
    return bound


def words():
    return Counter(line.split()[0] for line in Path("plain").read_text().splitlines())


def forge(tree, horizon):
    header, _ = unpack(Path("certificate").read_bytes())
    records = [[b"T", horizon, encode(tree)], [b"B", horizon + 1, b""], [b"E", 0, b""]]
    Path("certificate").write_bytes(pack(header, records))


def optimum(shop):
    best = best_value(shop)
    return inf if best is None else best


def variations(shop):
    """The shop with one capacity, set-up, maximal wait, stay or fixed start changed."""
    for name in shop.get("capacity", ()):
        yield shop | {"capacity": shop["capacity"] | {name: shop["capacity"][name] + 1}}
    for key in ("setups", "first_setups"):
        for name, table in shop.get(key, {}).items():
            for before, row in table.items() if key == "setups" else [(None, table)]:
                for after in row:
                    other = copy.deepcopy(shop[key])
                    (other[name] if before is None else other[name][before])[after] = 0
                    yield shop | {key: other}
    for j, job in enumerate(shop["jobs"]):
        for k, step in enumerate(job.operations):
            changes = [{"blocking": False}] * step.blocking
            changes += [{"start": step.start - 1}, {"start": None}] if step.start else []
            changes += [] if step.max_wait is None else [{"max_wait": step.max_wait + 3}]
            for change in changes:
                steps = [*job.operations[:k], replace(step, **change), *job.operations[k + 1 :]]
                jobs = [*shop["jobs"][:j], replace(job, operations=steps), *shop["jobs"][j + 1 :]]
                yield shop | {"jobs": jobs}


def assert_just_the_optimum_is_proved(seed, tries=4):
    """Return how many easier shops have rejected the proof."""
    shop, rng, easier = tiny_rich_shop(seed), random.Random(seed), 0
    instance, _ = solved(shop)
    if not instance.features:
        return 0
    best = optimum(shop)
    assert expanded_bound(instance) == best
    text = Path("plain").read_text()
    for _ in range(tries):
        Path("mutant").write_text(mutated(text, rng))
        bound = proved_bound(instance, "shop", "mutant")
        assert bound is None or bound <= best
    Path("bare").write_text("version 2\n" + text[text.index("horizon") :])
    others = list(variations(shop))
    for other in rng.sample(others, min(tries, len(others))):
        if (truth := optimum(other)) < best and Instance.from_jobs(**other).features:
            bound = proved_bound(saved(other), "shop", "bare")
            assert bound is None or bound <= truth
            easier += bound is None
    return easier


def test_a_tiny_shop_has_the_optimum_of_brute_force_and_no_mutant_or_easier_shop_has_more():
    assert sum(map(assert_just_the_optimum_is_proved, range(40))) >= 10


@pytest.mark.parametrize(
    ("features", "seed", "leaf"),
    [
        ("capacity downtime with", 3, "overload"),
        ("twins blocking", 7, "workload"),
        ("setups", 3, "clash"),
        ("setups options with", 0, "clash"),
        ("no_wait", 2, "clash"),
        ("max_wait after options", 12, "cycle"),
        ("blocking setups start downtime", 2, "clash"),
    ],
)
@pytest.mark.parametrize("patience", [64, 0], ids=["quick", "at the leaves only"])
def test_a_search_of_a_small_shop_expands(features, seed, leaf, patience, monkeypatch):
    monkeypatch.setattr(_replay, "_SUBTREE_BYTES", 500)
    monkeypatch.setattr(_state, "_PATIENCE", patience)
    instance, result = solved(rich_shop(random.Random(seed), features.split(), 5, 12, 3))
    assert expanded_bound(instance) == result.value
    assert words()[leaf]


def test_a_pool_needs_no_line_about_its_options_unless_a_tree_chooses_among_them():
    either = Operation(options=[("A", 2), ("B", 2)])
    instance, _ = solved({"jobs": [Job([either], release=1)] * 5, "downtime": {}})
    assert expanded_bound(instance) == 7
    assert not {"on", "off", "early", "late"} & {*words()}
    forge([(10, 1), CLOSED, CLOSED], 5)  # its leaves need the pool's energy all the same
    assert expanded_bound(instance) == 6
    forge([(10, 1), CLOSED, CLOSED], 7)
    with pytest.raises(InputError, match="no contradiction"):
        expand(instance, "certificate", "plain")


def test_a_closed_leaf_gets_all_spans_if_the_quick_ones_leave_it_open(monkeypatch):
    """Between 3 and 9, the long ones work for 3 each, and the others need 7."""
    monkeypatch.setattr(_capacities, "_MOST_FOR_ENERGY", 3)
    jobs = [Job([Operation("A", p)], release=3, deadline=9) for p in (3, 3, 1)]
    shop = {"jobs": jobs + [Job([Operation("A", 6)])] * 2, "downtime": {}, "capacity": {"A": 2}}
    instance, result = solved(shop)
    forge([CLOSED], 12)
    assert expanded_bound(instance) == result.value == 13
    monkeypatch.setattr(_capacities, "_all_spans", lambda *_: True)
    with pytest.raises(InputError, match="no contradiction"):
        expand(instance, "certificate", "plain")


def test_a_crowded_resource_is_still_found_overloaded(monkeypatch):
    monkeypatch.setattr(_capacities, "_MOST_FOR_ENERGY", 2)
    instance, _ = solved(
        {"jobs": [Job([Operation("A", 1)])] * 7, "downtime": {}, "capacity": {"A": 2}}
    )
    assert expanded_bound(instance) == 4


def test_windows_that_would_creep_a_tick_a_lap_take_few_lines():
    steps = [Operation("A", 1, max_wait=0), Operation("B", 1), Operation("C", 1, after=[(0, 0)])]
    instance, _ = solved({"jobs": [Job(steps), Job([Operation("D", 9000)])], "downtime": {}})
    assert expanded_bound(instance) == inf
    assert words()["cycle"] and words().total() < 200


def test_a_fixed_start_limits_each_option():
    either = Operation(options=[("A", 1), ("B", 9)], start=1)
    jobs = [Job([either]), Job([Operation("A", 2)])]
    instance, _ = solved({"jobs": jobs, "downtime": {}})
    assert expanded_bound(instance) == 4
