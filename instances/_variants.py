"""The classic variants of the job shop. Each is a published rule, which fits any job shop."""

import re
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from jsbound.core import Instance, Job, Operation

Pairs = list[list[tuple[int, Any]]]
"""A job shop's `jobs`."""
Statement = dict[str, Any]
"""Arguments of `Instance.from_jobs`."""

_FAMILIES, _SETUP_STEP = 5, 10


def _tardiness(jobs: Pairs, factor: Fraction) -> Statement:
    fifth = len(jobs) // 5
    weights = [4] * fifth + [2] * (len(jobs) - 2 * fifth) + [1] * fifth
    orders = [
        Job(job, due=int(factor * _work(job)), weight=weight)
        for job, weight in zip(jobs, weights, strict=True)
    ]
    return {"jobs": orders, "objective": "tardiness"}


def _completion(jobs: Pairs) -> Statement:
    return {"jobs": jobs, "objective": "completion"}


def _capacity(jobs: Pairs, copies: Fraction) -> Statement:
    return {"jobs": jobs * int(copies), "capacity": dict.fromkeys(_machines(jobs), int(copies))}


def _setups(jobs: Pairs) -> Statement:
    """The families stand in a ring, which the jobs go round, and a set-up moves forward on it."""
    ring = range(min(_FAMILIES, len(jobs)))
    between = {f"F{a}": {f"F{b}": (b - a) % _FAMILIES * _SETUP_STEP for b in ring} for a in ring}
    first = {f"F{b}": (b + 1) * _SETUP_STEP for b in ring}
    return {
        "jobs": [Job(job, family=f"F{number % _FAMILIES}") for number, job in enumerate(jobs)],
        "setups": dict.fromkeys(_machines(jobs), between),
        "first_setups": dict.fromkeys(_machines(jobs), first),
    }


def _blocking(jobs: Pairs) -> Statement:
    return {"jobs": [_all_but_last(job, blocking=True) for job in jobs]}


def _lags(jobs: Pairs, factor: Fraction) -> Statement:
    return {"jobs": [_all_but_last(job, max_wait=factor * _work(job) // len(job)) for job in jobs]}


def _work(job: list[tuple[int, Any]]) -> int:
    return sum(duration for _, duration in job)


def _machines(jobs: Pairs) -> set[int]:
    return {machine for job in jobs for machine, _ in job}


def _all_but_last(job: list[tuple[int, Any]], **fields: Any) -> list[Any]:
    return [*(Operation(*step, **fields) for step in job[:-1]), job[-1]]


class Rule(NamedTuple):
    apply: Callable[..., Statement]
    example: str
    authors: str = ""
    number: str = ""  # a pattern for the one that ends the name, if the rule takes any


_FACTOR = r"[0-9]{1,4}(?:\.[0-9]{1,9})?"
RULES = {
    "tardiness": Rule(_tardiness, "tardiness-ft10-1.3", "Singer and Pinedo", _FACTOR),
    "completion": Rule(_completion, "completion-la01"),
    "capacity": Rule(_capacity, "capacity-la16-2", "Nuijten", r"[1-9][0-9]?"),
    "setups": Rule(_setups, "setups-t2-ps06", "Brucker and Thiele"),
    "blocking": Rule(_blocking, "blocking-ft10"),
    "lags": Rule(_lags, "lags-la21-0.5", "Caumond", _FACTOR),
}


class Variant(NamedTuple):
    """The parts of RULE-BASE or RULE-BASE-NUMBER. The base is a job shop, or a set of them."""

    rule: str
    base: str
    number: str | None

    @property
    def name(self) -> str:
        base = self.base
        if self.rule == "setups":  # the published name
            base = re.sub(r"^la(0[1-9]|10)$", r"t2-ps\1", base)
        return "-".join(filter(None, (self.rule, base, self.number)))

    def of(self, shop: Instance) -> Instance:
        numbers = [] if self.number is None else [Fraction(self.number)]
        statement = RULES[self.rule].apply(shop.jobs, *numbers)
        return Instance.from_jobs(
            **statement, name=self.name, _machine_names=range(shop.num_machines)
        )


def variant_in(spelling: str) -> Variant | None:
    """If a spelling in lower case has a variant's form. Its base may be anything."""
    kind, _, base = spelling.partition("-")
    if kind not in RULES:
        return None
    if kind == "setups":
        base = re.sub(r"^t2-ps(0?[1-9]|10)$", r"la\1", base)
    if not RULES[kind].number:
        return Variant(kind, base, None)
    base, _, number = base.rpartition("-")
    if not re.fullmatch(RULES[kind].number, number):
        return None
    return Variant(kind, base, f"{Decimal(number).normalize():f}")
