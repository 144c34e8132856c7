"""The verified checker. `.ci/lean` runs these tests, and others skip those that need Lean.

There, `proved_bound` also gives it every proof and mutant of the other tests in this folder.
"""

import random
import re
import shutil
import subprocess
from collections import Counter
from fractions import Fraction
from math import inf
from pathlib import Path

import pytest
from plain_proofs import LEAN, json_text, mutated, proved_bound, run_lean
from plain_samples import leaves, schedules
from real_shops import SUMS
from rich_shops import best_value, tiny_rich_shop

from jsbound import InputError, Instance, read, write
from jsbound.plain import plain_check, plain_check_real
from jsbound.plain.plain_check_real import IMPOSSIBLE, Rules, check_line

needs_lean = pytest.mark.skipif(not LEAN, reason="needs Lean; run .ci/lean")

HERE, SOURCE = Path(__file__).parent, Path(plain_check.__file__).with_name("lean")
SEEDS = range(150)
TRUSTED = ["Main", "PlainProof/Statement", "PlainProof/Published", "PlainProof/Flat"]
# Each has a module, a piece of it, and what to put there instead.
WRONG_RULES = [
    ("Shift", "\n      + (shop.operation i).wait)", ")"),
    ("Model", "⟨.head, j, i, -most, true⟩", "⟨.head, j, i, 1 - most, true⟩"),
    ("Windows", "mode .tail ≤ 0", "mode .tail < 0"),
    ("Conditions", "1 - c.time - mode.duration", "2 - c.time - mode.duration"),
    ("Workload", "model.room term <", "model.room term ≤"),
    ("Feasibility", "≤ resource.capacity &&", "≤ resource.capacity + 1 &&"),
    ("Trains", "if span.1 < distance", "if span.1 ≤ distance"),
    ("Gaps", "+ t.through g +", "+ t.through g + 1 +"),
    ("Orders", "|| slack < 0 ||", "|| slack ≤ 0 ||"),
    ("Orders", "&& 0 < tracks.pathLength", "&& 0 ≤ tracks.pathLength"),
    ("Prices", "total model.room prices.terms <", "total model.room prices.terms ≤"),
    ("Checker", ".bound (setting.horizon + 1)", ".bound (setting.horizon + 2)"),
]
UNPROVED = "sorryAx _ false"
LENIENT = "set_option warningAsError false\n"  # or the warning alone would end the build
UNPROVED_RULES = [
    ("PlainProof/Checker", 'else throw "there is no overload"', f"else pure ⟨{UNPROVED}⟩"),
    (
        "Main",
        "Checker shop := {}\n",
        f"Checker shop := {{ opening := ⟨.of shop, none, none, some ⟨0, {UNPROVED}⟩⟩ }}\n",
    ),
]


@pytest.fixture(autouse=True)
def _own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_little_has_to_be_trusted():
    texts = [(SOURCE / f"{name}.lean").read_text("utf-8") for name in TRUSTED]
    assert sum(text.count("\n") for text in texts) <= 300


def failed_build(name, right, wrong, target, heading=""):
    copy = Path(shutil.copytree(SOURCE, "lean"))
    text = (copy / f"{name}.lean").read_text("utf-8")
    assert text.count(right) == 1
    text = text.replace(right, wrong).replace("\n\n", f"\n{heading}\n", 1)
    (copy / f"{name}.lean").write_text(text, "utf-8")
    built = subprocess.run(["lake", "build", target], cwd=copy, capture_output=True)
    assert built.returncode != 0
    return built.stdout.decode()


@needs_lean
@pytest.mark.parametrize(("module", "right", "wrong"), WRONG_RULES)
def test_a_wrong_rule_breaks_its_proof(module, right, wrong):
    said = failed_build(f"PlainProof/{module}", right, wrong, f"+PlainProof.{module}")
    text = Path(f"lean/PlainProof/{module}.lean").read_text("utf-8").splitlines()
    for line in re.findall(rf"error: PlainProof/{module}.lean:(\d+)", said) or pytest.fail(said):
        above = "\n".join(text[: int(line)])
        assert re.findall(r"(?m)^(?:@\S+ )?(def|theorem|structure)", above)[-1] == "theorem", said


@needs_lean
@pytest.mark.parametrize(("name", "right", "wrong"), UNPROVED_RULES)
def test_an_unproved_rule_fails_the_build_for_its_axiom(name, right, wrong):
    said = failed_build(name, right, wrong, "+Main", LENIENT)
    assert "depends on axioms: [propext, sorryAx" in said, said


def shops():
    """Of every mix: as stated, as jsbound has it, and as the Python checker has it."""
    for seed in SEEDS:
        stated = tiny_rich_shop(seed)
        try:
            instance = Instance.from_jobs(**stated)
        except InputError:  # a deadline before a release
            continue
        Path("shop.json").write_text(json_text(stated))
        write(instance, "shop.flat")
        shop = plain_check_real.read_shop(Path("shop.json").read_bytes())
        yield random.Random(seed), stated, instance, shop


def line_of(words):
    return " ".join(map(str, words)) + "\n"


def some_leaves(rules, windows, rng):
    shop = rules.shop
    starts = [rules.earliest(windows, i) for i in range(len(shop.operations))]
    found = [["cost"], *leaves(shop, starts, rng)]
    for _ in range(3):
        a, resources = rng.choice(starts), rng.sample(range(len(shop.users)), len(shop.users))
        span = a, a + rng.randint(0, max(starts) + 9)
        found.append(["workload", *(x for r in resources for x in (r, rng.randint(1, 2), *span))])
    if shop.objective in SUMS:
        found.append(some_prices(shop, rng))
    return rng.sample(found, len(found))


def some_prices(shop, rng):
    spans = rng.randint(1, 4)
    grid = rng.randint(1, 4), rng.randint(0, 3), rng.randint(1, 9), spans
    rows = [[r, *sorted(rng.choices(range(4), k=spans))[::-1]] for r in range(len(shop.users))]
    return ["prices", *grid, *(number for row in rows for number in row)]


def holds(rules, windows, leaf):
    try:
        return not check_line(rules, windows, leaf, {})
    except ValueError:
        return False


def some_split(rules, windows, rng):
    i = rng.randrange(len(rules.options_of))
    o = rng.choice(rules.left(windows, i))
    t = (sum(windows[o]) + 1) // 2
    kinds = [["from", i, t], ["before", i, t]] * 2
    return rng.choice([*kinds, ["on", o], ["off", o], ["early", o, t], ["late", o, t]])


def searched_tree(rules, rng, most=150):
    """A refutation that owes nothing to the solver: random splits, until a random leaf holds."""
    lines, cases = [], [rules.root]
    while cases and len(lines) < most:
        if (windows := cases.pop()) is IMPOSSIBLE:
            lines.append(["empty", 0])
            continue
        closing = (leaf for leaf in some_leaves(rules, windows, rng) if holds(rules, windows, leaf))
        lines.append(next(closing, None) or some_split(rules, windows, rng))
        cases += check_line(rules, windows, lines[-1], {})
    return None if cases else "".join(map(line_of, lines))


@needs_lean
def test_all_checkers_prove_the_optimum_of_brute_force_and_no_mutant_proves_more():
    counts = Counter()
    for rng, stated, instance, shop in shops():
        best = inf if (value := best_value(stated)) is None else Fraction(value)
        horizon = 10**6 if best == inf else int(best * shop.value_unit) - 1
        if not instance.features or not (tree := searched_tree(Rules(shop, horizon), rng)):
            continue
        text = f"version 2\nhorizon {horizon}\nlemma 1\n{tree}"
        Path("proof").write_text(text)
        assert proved_bound(instance, "shop.json", "proof") == best
        counts.update({*text.split(), instance.objective, "none" * (best == inf)})
        for _ in range(6):
            Path("proof").write_text(mutated(text, rng))
            bound = proved_bound(instance, "shop.json", "proof")
            assert bound is None or bound <= best
            counts["rejected"] += bound is None
    wanted = ("overload", "clash", "cycle", "cost", "late", "makespan", "lateness", *SUMS, "none")
    assert all(counts[word] for word in wanted) and counts["rejected"] > len(SEEDS), counts


@needs_lean
def test_it_takes_just_the_leaves_that_python_takes():
    counts = Counter()
    for rng, _, _, shop in shops():
        rules = Rules(shop, shop.value([rng.randint(0, shop.last_end)] * len(shop.operations)))
        windows, conditions = rules.root, []
        while windows is not IMPOSSIBLE and len(conditions) < 24:
            found = {(x[0], holds(rules, windows, x)): x for x in some_leaves(rules, windows, rng)}
            for (word, is_true), leaf in found.items():
                lines = ["version", 2], ["horizon", rules.horizon], ["lemma", 1, *conditions], leaf
                Path("proof").write_text("".join(map(line_of, lines)))
                assert ("line 4" not in run_lean("shop.flat", "proof")[1]) == is_true, lines
                counts[word, is_true] += 1
            for _ in range(3):
                if windows is not IMPOSSIBLE:
                    conditions += (split := some_split(rules, windows, rng))
                    windows = rules.assume(windows, rules.condition(split), True)
    assert len(counts) == 12 and min(counts.values()) >= 3, counts


@needs_lean
def test_prices_prove_exactly_what_they_prove_in_python():
    """Python looks at breakpoints, and Lean at every tick."""
    compared = 0
    for rng, _, _, shop in shops():
        if shop.objective not in SUMS:
            continue
        leaf = some_prices(shop, rng)
        prices = plain_check_real.Prices(shop, leaf[1:])
        first = next(horizon for horizon in range(-9, 10**6) if not prices.refute(horizon))
        if first > -9 and Rules(shop, first).root is not IMPOSSIBLE:
            for horizon in (first - 1, first):
                Path("proof").write_text(f"version 2\nhorizon {horizon}\nlemma 1\n{line_of(leaf)}")
                assert run_lean("shop.flat", "proof")[0] == (horizon == first)
            compared += 1
    assert compared > len(SEEDS) / 15


@needs_lean
def test_it_takes_just_the_true_schedules():
    counts = Counter()
    for rng, stated, _, shop in shops():
        for picks, starts, is_feasible in schedules(stated, rng, 4):
            chosen = [each.options[k] for each, k in zip(shop.operations, picks, strict=True)]
            lines = ["version", 2], ["options", *chosen], ["schedule", *starts]
            Path("proof").write_text("".join(map(line_of, lines)))
            assert ("not feasible" not in run_lean("shop.flat", "proof")[1]) == is_feasible
            counts[is_feasible] += 1
    assert min(counts[True], counts[False]) > len(SEEDS) / 2


@needs_lean
@pytest.mark.parametrize("name", ["flexible.fjs", "mixed.json", "rush.json", "works.json"])
def test_a_stored_proof_is_verified(name):
    file = HERE.parent / "released" / "files" / name
    write(instance := read(file), "shop.json", format="json")
    assert proved_bound(instance, "shop.json", file.with_suffix(".plain")) is not None


@needs_lean
def test_prices_over_too_many_ticks_are_refused_by_name():
    write(Instance.from_jobs([[("Saw", 10**8)]], objective="completion"), "shop.flat")
    Path("proof").write_text("horizon 5\nlemma 1\nprices 1 0 1 1 0 1\n")
    assert "does not cover prices over more than" in run_lean("shop.flat", "proof")[1]


FLAT = """objective tardiness
resource 0 capacity 1  # the saw
  down 2 4
  first_setups 0 1
  setups_from 0 to 0 0
resource 1 capacity 2
job 0 weight 2 overdue 1
  operation 0  on 0 3  with 1  family 1  blocking
  operation 1  on 1 2  0 4  after 0
end
"""


@needs_lean
def test_the_verdict_names_the_shop():
    Path("shop").write_text(FLAT)
    Path("proof").write_text("schedule 4 7\nhorizon 19\nlemma 1\nbefore 0 4\noverload 0 2 4\ncost")
    assert run_lean("shop", "proof") == (
        0,
        "verified: no schedule has a total tardiness below 20, and here is one\n"
        "shop: 1 jobs, 2 operations, 2 resources, and 3 options with a total work of 9\n",
    )


@needs_lean
@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("tardiness", "earliness", '"earliness"'),
        ("end\n", "", "cut off"),
        ("family 1", "colour 1", 'line 8: an operation cannot have this "colour"'),
        ("family 1", "family 1 2", '"family"'),
        ("family 1", "family 1 family 0", "repeated"),
        ("on 0 3", "on 0 3.5", 'not "3.5"'),
        ("on 0 3", "on 0 -3", 'not "-3"'),
        ("on 0 3", "on 0", "pairs"),
        ("on 0 3", "on 2 3", "not listed"),
        ("after 0", "after 0 2", "not listed"),
        ("after 0", "", "blocking"),
        ("after 0", "after 0 with 1", "several units"),
        ("operation 1", "operation 2", "expected the number 1"),
        ("capacity 1", "capacity 3", "both set-ups and a capacity"),
        ("down 2 4", "down 4 2", "ends before"),
        ("down 2 4", "first_setups 0 2", "already"),
        ("overdue 1", "overdue 1 due 3", "line 7"),
        ("job 0 weight 2 overdue 1\n", "", "needs a job"),
    ],
)
def test_a_flat_file_that_it_might_misread_is_refused(old, new, cause):
    Path("shop").write_text(FLAT.replace(old, new))
    status, said = run_lean("shop", "shop")
    assert status == 2 and cause in said
