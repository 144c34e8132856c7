"""`compare_cuts`: Table I of Applegate and Cook (1991), for any instances and pools."""

import re
import tempfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from jsbound.core import InputError, Instance, Progress, Result, Time
from jsbound.cuts import Ledger, Pool, PoolLike, Tally, pool_of, require_lp_size
from jsbound.runtime import PathLike, cannot_write
from jsbound.solver._arguments import require_instance
from jsbound.solver._check import check
from jsbound.solver._linear import run_pool
from jsbound.solver._lower_bound import lower_bound
from jsbound.solver._run import Run
from jsbound.solver._solve import solve

BASELINES = ("preemptive", "one-machine")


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
    rounds: int
    added: Mapping[str, int]
    """The number of cuts, by family."""
    binding: Mapping[str, int]
    """The number of cuts with a multiplier in the proof, by family."""
    stages: Mapping[str, Time]
    """For `windows`, the bound after each of its stages."""
    history: tuple[Progress, ...] = field(repr=False)


@dataclass(frozen=True, kw_only=True)
class CutComparison:
    entries: tuple[CutEntry, ...]
    """Instance by instance: the preemptive bound, the one-machine bound, then each pool."""
    interrupted: bool = False
    write_error: str | None = None
    """Why a certificate could not be written, if one could not."""


def compare_cuts(
    instances: Instance | Iterable[Instance],
    pools: str | Iterable[PoolLike] = ("cuts1", "cuts2", "cuts3"),
    *,
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    proofs: PathLike | None = None,
    progress: Callable[[Progress], object] | None = None,
) -> CutComparison:
    """Compute, certify and check each pool's bound for each instance.

    A pool is a name, names joined by `+`, or a list of names and families. `time_limit` is for each
    entry, and for the `solve` that finds each optimum. The certificates are kept in the folder
    `proofs`, if given. On Ctrl-C, return the entries so far.
    """
    problems = list(instances) if isinstance(instances, Iterable) else [instances]
    if isinstance(pools, str):
        pools = pools.split(",")
    wanted = [pool_of(pool) for pool in (pools if isinstance(pools, Iterable) else [pools])]
    chosen = list({pool.name: pool for pool in wanted}.values())
    for instance in problems:
        require_instance(instance)
        for pool in chosen:
            require_lp_size(instance, pool)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch if proofs is None else proofs)
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(cannot_write(folder, error)) from error
        table = _Table(time_limit, workers, seed, folder, progress)
        interrupted = False
        try:
            for instance in problems:
                table.add(instance, chosen)
        except KeyboardInterrupt:
            interrupted = True
    return CutComparison(
        entries=tuple(table.entries), interrupted=interrupted, write_error=table.write_error
    )


@dataclass
class _Table:
    time_limit: float
    workers: int | None
    seed: int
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
        floor = None
        methods: list[str | Pool] = [*BASELINES, *pools]
        for method in methods:
            name = method if isinstance(method, str) else method.name
            path = self._new_path(f"{instance.name}-{name}")
            result, tally = self._bound(instance, method, path, f"{instance.name}, {name}")
            self.write_error = self.write_error or result.write_error
            floor = result.lower_bound if floor is None else floor
            entry = _entry(name, result, tally, floor, best)
            finished = not result.interrupted and result.seconds < self.time_limit
            self.entries.append(replace(entry, finished=finished))
            if result.interrupted:
                raise KeyboardInterrupt
            if result.certified:
                verdict = check(instance, path, workers=self.workers)
                certified = verdict.verified and verdict.lower_bound == result.lower_bound
                self.entries[-1] = replace(self.entries[-1], certified=certified)

    def _bound(
        self, instance: Instance, method: str | Pool, path: Path, label: str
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
            ledger = Ledger(run.board, method, run.proof.add_linear)
            run.alone(run.first_bound if run.is_trivial else partial(run_pool, ledger))
            return run.result(), ledger.tally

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


def _entry(method: str, result: Result, tally: Tally, floor: Time | None, best: Result) -> CutEntry:
    instance, bound, makespan = result.instance, result.lower_bound, best.makespan
    closed = None
    if not (bound is None or floor is None or makespan is None or makespan == floor):
        closed = float(bound - floor) / float(makespan - floor)
    return CutEntry(
        instance=instance.name,
        method=method,
        lower_bound=bound,
        lp_value=None if tally.value is None else tally.value / instance._ticks_per_unit,
        gap_closed=closed,
        makespan=makespan,
        optimal=best.status == "optimal",
        certified=False,
        finished=False,
        seconds=result.seconds,
        rounds=tally.rounds,
        added=dict(tally.added),
        binding=dict(tally.binding),
        stages={stage: instance._time(ticks) for stage, ticks in tally.stages.items()},
        history=result.history,
    )
