"""`compare_cuts`: Table I of Applegate and Cook (1991), for any instances and pools, and more."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from numbers import Integral
from pathlib import Path
from typing import Any

from jsbound.core import InputError, Instance, Ints, Progress, Result, Time, shop_of, starts_in
from jsbound.cuts import Audit, Ledger, Pool, PoolLike, Tally, pool_of, require_lp_size
from jsbound.runtime import PathLike, cannot_write, require_path
from jsbound.solver._arguments import require_instance, whole_seed
from jsbound.solver._check import check
from jsbound.solver._compare_solvers import Solvers, SolverSummary, summary_of
from jsbound.solver._linear import certify_claim, run_pool
from jsbound.solver._lower_bound import lower_bound
from jsbound.solver._mip import Mip
from jsbound.solver._rehearsal import rehearse
from jsbound.solver._run import Run
from jsbound.solver._solve import solve

BASELINES = ("preemptive", "one-machine")
_MAX_SEEDS = 10_000


@dataclass(frozen=True, kw_only=True)
class CutEntry:
    """One method's bound for one instance. What the method does not have is None or empty."""

    instance: str
    method: str
    lower_bound: Time | None
    lp_value: float | None
    gap_closed: float | None
    """The share of the way from the preemptive bound to `makespan`; None if those are equal."""
    makespan: Time | None
    """The best that `solve` found."""
    optimal: bool
    """`makespan` is the optimum."""
    certified: bool
    """A certificate for `lower_bound` was written, and `check` confirmed it."""
    finished: bool
    """The method ended by itself, before the time limit or Ctrl-C."""
    seconds: float
    separation_seconds: Mapping[str, float]
    """The part of `seconds` that each family took to find its cuts."""
    separation_share: float | None
    """Their sum, as a share of `seconds`."""
    rounds: int
    added: Mapping[str, int]
    """The number of cuts, by family."""
    binding: Mapping[str, int]
    """The number of cuts with a multiplier in the proof, by family."""
    stages: Mapping[str, Time]
    """For `windows`, the bound after each of its stages."""
    mip: SolverSummary | None = None
    branch_and_cut: SolverSummary | None = None
    history: tuple[Progress, ...] = field(repr=False)
    lp_history: tuple[tuple[float, float], ...] = field(repr=False)
    """The seconds and the LP's value after each round."""


@dataclass(frozen=True, kw_only=True)
class Ablation:
    """The names of the methods whose entries show what one family does for one pool."""

    pool: str
    family: str
    empty: str
    alone: str
    without: str


@dataclass(frozen=True, kw_only=True)
class CutComparison:
    entries: tuple[CutEntry, ...]
    """Instance by instance: the preemptive bound, the one-machine bound, then each pool."""
    ablations: tuple[Ablation, ...] = ()
    interrupted: bool = False
    write_error: str | None = None
    """Why a certificate could not be written, if one could not."""


def compare_cuts(
    instances: Instance | Iterable[Instance],
    pools: str | Iterable[PoolLike] | None = None,
    *,
    ablate: bool = False,
    mip: bool = False,
    branch_and_cut: bool = False,
    seeds: int = 1,
    formulation: str | None = None,
    warm_start: bool = True,
    highs_options: Mapping[str, object] | None = None,
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    proofs: PathLike | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> CutComparison:
    """Compute, certify and check each pool's bound for each instance.

    A pool is a name, names joined by `+` and `-`, or a list of names and families; MODULE:NAME
    names a family of your own. The default pools are cuts1, cuts2 and cuts3. With `ablate`, each
    pool (by default cuts3) is followed by each of its families alone and each left out. With `mip`
    or `branch_and_cut`, that method of `solve` runs with each pool, once for each of `seeds` seeds
    from `seed` on; `formulation`, `warm_start` and `highs_options` are as there.

    `time_limit` is for each bound and each run, and for the `solve` that finds each optimum. The
    certificates are kept in the folder `proofs`, if given. On Ctrl-C, return the entries so far.
    """
    if not mip and (formulation is not None or highs_options):
        raise InputError("a formulation and HiGHS's options go with --mip")
    if not (isinstance(seeds, Integral) and 1 <= seeds <= _MAX_SEEDS):
        raise InputError(f"seeds is {seeds!r}; give a whole number from 1 to {_MAX_SEEDS:,}")
    if not (mip or branch_and_cut) and (seeds > 1 or not warm_start):
        raise InputError("several seeds and a cold start go with --mip or --branch-and-cut")
    solvers = Solvers(
        mip=Mip.of(None, formulation, warm_start, highs_options) if mip else None,
        branch_and_cut=branch_and_cut,
        warm_start=warm_start,
        seeds=range(whole_seed(seed), whole_seed(seed) + seeds),
        time_limit=time_limit,
    )
    if pools is None:
        baseline = "none," if mip or branch_and_cut else ""
        pools = "cuts3" if ablate else f"{baseline}cuts1,cuts2,cuts3"
    chosen, ablations = _pools(pools, ablate)
    problems = list(instances) if isinstance(instances, Iterable) else [instances]
    for instance in problems:
        require_instance(instance)
        for pool in chosen:
            require_lp_size(instance, pool)
            solvers.require_size(instance, pool)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch if proofs is None else require_path(proofs))
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(cannot_write(folder, error)) from error
        table = _Table(time_limit, workers, seed, solvers, folder, progress)
        interrupted = False
        try:
            with tempfile.TemporaryDirectory() as aside:
                rehearse(BASELINES, chosen, solvers, Path(aside, "proof"))
            for instance in problems:
                table.add(instance, chosen)
        except KeyboardInterrupt:
            interrupted = True
    return CutComparison(
        entries=tuple(table.entries),
        ablations=tuple(ablations),
        interrupted=interrupted,
        write_error=table.write_error,
    )


def _pools(wanted: str | Iterable[PoolLike], ablate: bool) -> tuple[list[Pool], list[Ablation]]:
    """The pools to measure, each once."""
    if isinstance(wanted, str):
        wanted = wanted.split(",")
    pools, ablations = [], []
    for pool in map(pool_of, wanted if isinstance(wanted, Iterable) else [wanted]):
        pools += [pool.emptied(), pool] if ablate else [pool]
        if ablate:
            alone = [pool.alone(family) for family in pool.families]
            without = [pool.without(family) for family in pool.families]
            pools += alone + without
            ablations += [
                Ablation(
                    pool=pool.name,
                    family=family.name,
                    empty=pool.emptied().name,
                    alone=one.name,
                    without=others.name,
                )
                for family, one, others in zip(pool.families, alone, without, strict=True)
            ]
    named: dict[str, Pool] = {}
    for pool in pools:
        if _makeup(named.setdefault(pool.name, pool)) != _makeup(pool):
            raise InputError(
                f"two different pools have the name {pool.name!r}; give each family its own name"
            )
    return list(named.values()), ablations


def _makeup(pool: Pool) -> list[tuple[type, str]]:
    """Two objects of a user's class are one family if their attributes read the same."""
    own = [family for family in pool.families if family.name in pool.own_families]
    return [(type(family), repr(getattr(family, "__dict__", None))) for family in own]


@dataclass
class _Table:
    time_limit: float
    workers: int | None
    seed: int
    solvers: Solvers
    folder: Path
    progress: Callable[[Progress], object] | None
    entries: list[CutEntry] = field(default_factory=list)
    write_error: str | None = None
    stems: set[str] = field(default_factory=set)

    def add(self, instance: Instance, pools: list[Pool]) -> None:
        """Raises KeyboardInterrupt after the entry that Ctrl-C cut short."""
        best = solve(
            instance,
            time_limit=self.time_limit,
            workers=self.workers,
            seed=self.seed,
            progress=partial(self._announce, f"{instance.name}, optimum"),
        )
        if best.interrupted:
            raise KeyboardInterrupt
        first_schedules = self.solvers.first_schedules(instance)
        floor = None
        methods: list[str | Pool] = [*BASELINES, *pools]
        for method in methods:
            name = method if isinstance(method, str) else method.name
            path = self._new_path(f"{instance.name}-{name}")
            label = f"{instance.name}, {name}"
            audit = _audit(method, best) if isinstance(method, Pool) else None
            result, tally = self._bound(instance, audit or name, path, label)
            floor = result.lower_bound if floor is None else floor
            self.entries.append(_entry(name, result, tally, floor, best))
            self._amend(finished=not result.interrupted and result.seconds < self.time_limit)
            proved = result
            if audit and not (audit.pool.certifiable or result.certified or result.interrupted):
                proved = self._prove_again(result, audit, path, f"{label}, certificate")
            self.write_error = self.write_error or proved.write_error
            if proved.interrupted:
                raise KeyboardInterrupt
            if proved.certified:
                verdict = check(instance, path, workers=self.workers)
                self._amend(
                    certified=verdict.verified and verdict.lower_bound == result.lower_bound
                )
            if isinstance(method, Pool):
                self._try_solvers(best, method, first_schedules)

    def _amend(self, **changes: Any) -> None:
        self.entries[-1] = replace(self.entries[-1], **changes)

    def _try_solvers(self, best: Result, pool: Pool, first: Mapping[int, Ints]) -> None:
        instance = best.instance
        for name in self.solvers.names_for(pool):
            runs = []
            for seed, starts in first.items():
                label = f"{instance.name}, {pool.name}, {name.replace('_', ' ')}, seed {seed}"
                progress = partial(self._announce, label)
                audit = _audit(pool, best)
                runs.append(self.solvers.measure(name, audit, instance, seed, starts, progress))
                self._amend(**{name: summary_of(runs)})

    def _bound(
        self, instance: Instance, method: str | Audit, path: Path, label: str
    ) -> tuple[Result, Tally]:
        progress = partial(self._announce, label)
        if isinstance(method, str):
            result = lower_bound(
                instance,
                method=method,
                time_limit=self.time_limit,
                workers=self.workers,
                seed=self.seed,
                proof=path,
                progress=progress,
            )
            return result, Tally()
        with Run(instance, self.time_limit, self.workers, self.seed, path, progress) as run:
            ledger = Ledger(run.board, method.pool, run.proof.add_linear, method)
            run.alone(run.first_bound if run.is_trivial else partial(run_pool, ledger))
            return run.result(), ledger.tally

    def _prove_again(self, claimed: Result, audit: Audit, path: Path, label: str) -> Result:
        """In a run of its own, so that the entry's seconds are the pool's alone."""
        instance, progress = claimed.instance, partial(self._announce, label)
        bound = int((claimed.lower_bound or 0) * instance._ticks_per_unit)
        with Run(instance, self.time_limit, self.workers, self.seed, path, progress) as run:
            return certify_claim(run, audit, bound)

    def _announce(self, label: str, progress: Progress) -> None:
        if self.progress:
            self.progress(replace(progress, source=label))

    def _new_path(self, label: str) -> Path:
        stem = plain = re.sub(r"[^\w+-]", "_", label, flags=re.ASCII)[:150]
        copy = 1
        while stem.lower() in self.stems:
            copy += 1
            stem = f"{plain}-{copy}"
        self.stems.add(stem.lower())
        return self.folder / f"{stem}.proof"


def _audit(pool: Pool, best: Result) -> Audit:
    """One that knows the best schedule, which the pool's bound and the solvers are not given."""
    audit = Audit(best.instance, pool)
    if best.schedule is not None:
        audit.learn(starts_in(shop_of(best.instance), best.schedule._plan))
    return audit


def _entry(method: str, result: Result, tally: Tally, floor: Time | None, best: Result) -> CutEntry:
    instance, bound, makespan = result.instance, result.lower_bound, best.makespan
    closed = None
    if not (bound is None or floor is None or makespan is None or makespan == floor):
        closed = float(bound - floor) / float(makespan - floor)
    values = tuple((seconds, value / instance._ticks_per_unit) for seconds, value in tally.values)
    separating = sum(tally.separation.values())
    return CutEntry(
        instance=instance.name,
        method=method,
        lower_bound=bound,
        lp_value=values[-1][1] if values else None,
        gap_closed=closed,
        makespan=makespan,
        optimal=best.status == "optimal",
        certified=False,
        finished=False,
        seconds=result.seconds,
        separation_seconds=dict(tally.separation),
        separation_share=separating / result.seconds if tally.rounds and result.seconds else None,
        rounds=tally.rounds,
        added=dict(tally.added),
        binding=dict(tally.binding),
        stages={stage: instance._time(ticks) for stage, ticks in tally.stages.items()},
        history=result.history,
        lp_history=values,
    )
