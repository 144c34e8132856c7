import gzip
import io
import random
from math import inf
from pathlib import Path

import pytest
from forgery import CLOSED, OPEN, decode, encode, pack, unpack
from plain_proofs import json_text, mutated, proved_bound, standard_text
from real_shops import best_value, random_shop, tiny_shop
from truth import optimum, random_jobs, tiny_jobs

from jsbound import (
    InputError,
    Instance,
    Job,
    Operation,
    check,
    expand,
    load,
    lower_bound,
    read,
    solve,
)
from jsbound.plain import _replay
from jsbound.solver import _expand

pytestmark = pytest.mark.slow
FT10 = Path(__file__).parents[1] / "checker" / "ft10-v1.proof"
REAL_SEEDS = [seed for seed in range(40) if Instance.from_jobs(**tiny_shop(seed)).features]


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def job_shop(jobs):
    Path("shop").write_text(standard_text(jobs))
    return read("shop", format="standard")


def real_shop(shop):
    Path("shop").write_text(json_text(shop))
    return Instance.from_jobs(**shop)


def expanded_bound(instance):
    written = expand(instance, "certificate", "plain")
    bound = proved_bound(instance, "shop", "plain")
    assert bound == (inf if written.infeasible else written.lower_bound)
    assert written.lines == len(Path("plain").read_text().splitlines())
    return bound


def assert_no_mutant_proves_more(instance, best, rng, count):
    text = Path("plain").read_text()
    for _ in range(count):
        Path("mutant").write_text(mutated(text, rng))
        bound = proved_bound(instance, "shop", "mutant")
        assert bound is None or bound <= best


@pytest.mark.parametrize("seed", range(30))
def test_a_job_shop_has_the_optimum_of_brute_force_and_no_mutant_has_more(seed):
    jobs = tiny_jobs(seed) if seed % 2 else random_jobs(seed, 3, 3, longest=9)
    instance = job_shop(jobs)
    solve(instance, proof="certificate", workers=1, incumbents=[])
    best = optimum(jobs)
    assert expanded_bound(instance) == best
    assert_no_mutant_proves_more(instance, best, random.Random(seed), 8)


@pytest.mark.parametrize("seed", REAL_SEEDS)
def test_a_real_shop_has_the_optimum_of_brute_force_and_no_mutant_has_more(seed):
    shop = tiny_shop(seed)
    instance = real_shop(shop)
    solve(instance, proof="certificate", workers=1, incumbents=[])
    best = best_value(shop)
    assert expanded_bound(instance) == (inf if best is None else best)
    assert_no_mutant_proves_more(instance, inf if best is None else best, random.Random(seed), 8)


@pytest.mark.parametrize("features", ["options", "options with", "any downtime", "due wait after"])
def test_a_search_of_a_real_shop_expands(features, monkeypatch):
    monkeypatch.setattr(_replay, "_SUBTREE_BYTES", 1000)
    instance = real_shop(random_shop(random.Random(1), features.split(), 6, 26, 5))
    result = solve(instance, proof="certificate", workers=1, incumbents=[])
    assert expanded_bound(instance) == result.value


@pytest.mark.parametrize("method", ["preemptive", "one-machine", "shaving", "cuts1"])
def test_every_kind_of_record_expands(method):
    instance = job_shop(load("ft06").jobs)
    result = lower_bound(instance, method=method, proof="certificate", workers=1)
    assert expanded_bound(instance) == result.lower_bound


def test_lemmas_are_written_as_they_come_when_memory_is_short(monkeypatch):
    monkeypatch.setattr(_replay, "_SUBTREE_BYTES", 2000)
    monkeypatch.setattr(_replay, "_WAITING_ROWS", 16)
    instance = job_shop(load("abz6").jobs)
    solve(instance, proof="certificate", workers=1, incumbents=[])
    assert expanded_bound(instance) == 943
    pieces = []
    expand(instance, "certificate", type("Pipe", (io.BytesIO,), {"write": pieces.append})())
    assert max(map(len, pieces)) < sum(map(len, pieces)) / 4


def test_a_certificate_of_the_first_release_expands_to_few_lines_per_split():
    _, records = unpack(FT10.read_bytes())
    nodes = [node for kind, _, body in records if kind == b"T" for node in decode(body)]
    written = expand(load("ft10"), FT10, "ft10.plain.gz")
    assert written.lines < 40 * sum(node not in (CLOSED, OPEN) for node in nodes)
    assert gzip.decompress(Path("ft10.plain.gz").read_bytes()).count(b"\n") == written.lines
    verdict = check(load("ft10"), "ft10.plain.gz")
    assert verdict.optimal and verdict.lower_bound == 930


def test_idle_due_dates_do_not_change_the_tick():
    jobs = load("ft06").jobs
    job_shop(jobs)
    instance = Instance.from_jobs([Job(job, due=0.25) for job in jobs], objective="makespan")
    solve(instance, proof="certificate", workers=1, incumbents=[])
    assert expanded_bound(instance) == 55


@pytest.mark.parametrize(
    ("body", "reason"),
    [
        (encode([CLOSED]), "no contradiction"),
        (encode([(0, 5), OPEN, OPEN]), "nothing in the certificate"),
        (encode([(0, 5), CLOSED]), "incomplete"),
        (encode([(200, 5), CLOSED, CLOSED]), "out of range"),
        (b"\x82" * 30, "incomplete"),
    ],
)
def test_a_false_certificate_leaves_the_output_as_it_was(body, reason):
    header, _ = unpack(FT10.read_bytes())
    forged = pack(header, [[b"T", 929, body], [b"B", 930, b""], [b"E", 0, b""]])
    Path("plain").write_text("old")
    with pytest.raises(InputError, match=reason):
        expand(load("ft10"), io.BytesIO(forged), "plain")
    assert [file.read_text() for file in Path().iterdir()] == ["old"]


def test_a_split_on_an_option_at_another_value_than_1_has_one_real_branch():
    either = Operation(options=[("A", 2), ("B", 2)])
    instance = real_shop({"jobs": [Job([either])] * 3, "downtime": {"B": [(9, 10)]}})
    solve(instance, proof="certificate", workers=1, incumbents=[])
    header, _ = unpack(Path("certificate").read_bytes())
    tree = encode([(7, 0), CLOSED, (8, 2), CLOSED, (6, 1), CLOSED, CLOSED])
    Path("certificate").write_bytes(pack(header, [[b"T", 3, tree], [b"B", 4, b""], [b"E", 0, b""]]))
    assert check(instance, "certificate").lower_bound == expanded_bound(instance) == 4


def test_ctrl_c_leaves_no_file(monkeypatch):
    def interrupt(progress):
        assert 0 < progress.share_done <= 1 and progress.target == 930
        raise KeyboardInterrupt

    monkeypatch.setattr(_expand, "_PROGRESS_SECONDS", 0)
    with pytest.raises(KeyboardInterrupt):
        expand(load("ft10"), FT10, "plain.gz", progress=interrupt)
    assert not list(Path().iterdir())
