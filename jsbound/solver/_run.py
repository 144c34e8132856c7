"""What every run of `solve` and `lower_bound` does, around its method."""

import contextlib
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from types import TracebackType
from typing import Any, cast

from jsbound import parallel
from jsbound.bnb import bounds
from jsbound.bnb.propagation import FEATURES
from jsbound.bnb.search import Aim, Climb, Horizons, LendingSearch, Search, Space
from jsbound.board import Board, Generator
from jsbound.core import InputError, Instance, Ints, Progress, Result
from jsbound.core.features import Sum
from jsbound.formats import try_outputs
from jsbound.heuristics import anneals
from jsbound.heuristics.dispatching import first_schedule
from jsbound.parallel import Checkpoints, Sideline, Team
from jsbound.proof import Proof
from jsbound.runtime import PathLike, Stop
from jsbound.solver._arguments import require_instance, whole_seed, worker_count
from jsbound.solver._warnings import with_warnings

# Without a schedule, the thresholds cover this many times the lower bound. The only sure limit is
# the sum of all durations, and thresholds spread over that would be too coarse.
_BLIND_REACH = 1.5
# The search alone settles a sum of this size in seconds. Prices and heuristics would only delay it.
_FEW_JOBS, _FEW_OPERATIONS = 12, 150


class Run:
    """The board, the clock, the certificate and the cluster of one call."""

    def __init__(
        self,
        instance: Instance,
        time_limit: float,
        workers: int | None,
        seed: int,
        proof: PathLike | None,
        progress: Callable[[Progress], object] | None,
        inputs: Sequence[PathLike] = (),
        *,
        resume: bool = False,
        cluster: Any = None,
    ) -> None:
        require_instance(instance)
        instance._require("the search", FEATURES)
        self.workers, self.seed = worker_count(workers), whole_seed(seed)
        if resume:
            from jsbound.solver._identity import as_saved

            instance = as_saved(instance, proof)
        self.board = Board(instance, Stop(time_limit), progress)
        try_outputs([proof], [instance._path, *inputs])
        if resume and proof is None:
            raise InputError("a run resumes from its certificate; name that with --proof")
        self.nodes: int | None = None
        self._cluster: parallel.Cluster | None = None
        self._weights: tuple[Ints, ...] = ()
        with contextlib.ExitStack() as held:
            replay = partial(_replay_saved, instance, self.workers, cluster, self.board.stop)
            fingerprint = _fingerprint(instance) if proof is not None and instance.features else b""
            self.proof = Proof(proof, self.board.shop, resume, replay, fingerprint=fingerprint)
            held.callback(self.proof.close)
            self._checkpoints = Checkpoints(self.board, self.proof)
            if plan := self.proof.saved_plan():
                self.board.offer(plan, "resume")
            if (bound := self.proof.saved.bound) is not None:
                self.board.raise_bound(bound, "resume")
            if cluster is not None:
                self._cluster = held.enter_context(parallel.connected(cluster, self.workers))
            self._held = held.pop_all()

    def __enter__(self) -> "Run":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self._held.close()

    @property
    def is_trivial(self) -> bool:
        """Every duration is 0."""
        return not self.board.size

    def alone(self, *steps: Callable[[], object]) -> None:
        """Take the steps in order on one thread, under the clock."""
        if not self.board.stop.interrupted:
            self.board.stop.run([lambda: [step() for step in steps]])

    def first_bound(self) -> None:
        if not self.board.shop.is_job_shop:  # also when resuming, for the weights
            self._weights = bounds.post_root_bound(self.board, self.proof)
        elif self.proof.bound is not None:
            return
        elif self.is_trivial:
            self.proof.add_bound(0)
            self.board.raise_bound(0, "preemptive")
        else:
            bounds.post_preemptive_bound(self.board, self.proof)
        self.proof.flush()

    def first_schedule(self) -> None:
        first_schedule(self.board)

    def search(self, generators: Sequence[Generator], goal: int, *, climb: bool) -> None:
        """Run the default search until it proves the bound `goal`, or something ends the run.

        Without `climb` it tries for the goal at once, and a schedule below the goal ends it.
        """
        board, saved = self.board, self.proof.saved
        lock = threading.Lock()
        search: Search | None = None

        def the_search() -> Search:
            nonlocal search
            with lock:  # the first to ask sets it up, while the generators start
                if search is None:
                    horizons: Horizons = Climb(board, goal, saved) if climb else Aim(board, goal)
                    kind = LendingSearch if self._cluster else Search
                    search = kind(board, self.proof, horizons, self._space(goal))
            return search

        def done() -> bool:
            self._checkpoints.tend(search)
            return board.lower_bound >= goal or (not climb and board.upper_bound < goal)

        if not (board.stop.requested or done()):
            lender = cast(Callable[[], LendingSearch], the_search)
            coordinator = self._cluster and parallel.Coordinator(board, lender, self._cluster)
            objective = board.shop.objective
            jobs = objective.job.size if isinstance(objective, Sum) else 0
            is_small_sum = 0 < jobs <= _FEW_JOBS and board.size <= _FEW_OPERATIONS
            is_priced = jobs and not is_small_sum
            team = Team(
                board,
                generators,
                coordinator.new_prover if coordinator else lambda: the_search().new_prover(),
                workers=self.workers,
                seed=self.seed,
                first_bound=saved.refuted[0][0] + 1 if saved.refuted else None,
                search_first=is_small_sum or not climb,
                strong_generators=anneals(board.shop),
                done=done,
                sideline=Sideline(bounds.post_price_bounds(board, self.proof))
                if is_priced
                else None,
            )
            team.run(*[partial(coordinator.run, done)] if coordinator else [])
        self.nodes = search.splits if search else 0
        if search:
            search.close()
            self._checkpoints.add_ratings(search)

    def _space(self, goal: int) -> Space:
        board = self.board
        reach = ceiling = min(goal, board.upper_bound)
        if board.plan is None:
            reach = min(ceiling, int(_BLIND_REACH * board.lower_bound) + 1)
        return Space(ceiling, reach, self.seed, self._weights)

    def result(self) -> Result:
        """Finish the certificate. It is only called certified if it proves the reported bound."""
        board = self.board
        result, bound = with_warnings(board, board.result()), board.lower_bound
        self._checkpoints.add_schedule()
        proved = self.proof.bound
        written = proved is not None and self.proof.commit()
        clash: tuple[str, ...] = ()
        if result.infeasible:
            from jsbound.solver._clash import clashing_limits

            clash = clashing_limits(board)
        return replace(
            result,
            certified=written and proved == bound,
            clashing_deadlines=clash,
            write_error=self.proof.error,
            nodes=self.nodes,
            seconds=board.stop.elapsed,
        )


# These two load the checker, which most runs do not need.


def _replay_saved(*arguments: Any) -> Any:
    from jsbound.solver._check import replay_saved

    return replay_saved(*arguments)


def _fingerprint(instance: Instance) -> bytes:
    from jsbound.solver._identity import fingerprint_of

    return bytes.fromhex(fingerprint_of(instance))
