"""What every run of `solve` and `lower_bound` does, around its method."""

import threading
from collections.abc import Callable, Sequence
from dataclasses import replace
from types import TracebackType

from jsbound.bnb._preemptive import post_preemptive_bound
from jsbound.bnb._search import Search, Targets
from jsbound.bnb._targets import Climb, Fixed
from jsbound.core._board import Board, Generator
from jsbound.core._files import PathLike
from jsbound.core._instance import Instance
from jsbound.core._result import Progress, Result
from jsbound.core._stop import Stop
from jsbound.formats._outputs import try_outputs
from jsbound.heuristics._dispatch import dispatch
from jsbound.proof._writer import Proof
from jsbound.solver._arguments import require_instance, whole_seed, worker_count
from jsbound.solver._team import Prover, Team


class Run:
    """The board, the clock and the certificate of one call. Leaving it removes a draft file."""

    def __init__(
        self,
        instance: Instance,
        time_limit: float,
        workers: int | None,
        seed: int,
        proof: PathLike | None,
        progress: Callable[[Progress], object] | None,
        inputs: Sequence[PathLike] = (),
    ) -> None:
        require_instance(instance)
        self.workers, self.seed = worker_count(workers), whole_seed(seed)
        self.board = Board(instance, Stop(time_limit), progress)
        try_outputs([proof], [instance._path, *inputs])
        self.proof = Proof(proof, self.board.shop)
        self.nodes: int | None = None

    def __enter__(self) -> "Run":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: object, trace: TracebackType | None
    ) -> None:
        self.proof.discard()

    @property
    def is_trivial(self) -> bool:
        """Every duration is 0."""
        return not self.board.shop.duration.size

    def alone(self, *steps: Callable[[], object]) -> None:
        """Take the steps in order on one thread, under the clock."""
        if not self.board.stop.interrupted:
            self.board.stop.run([lambda: [step() for step in steps]])

    def first_bound(self) -> None:
        if self.is_trivial:
            self.proof.add_bound(0)
            self.board.raise_bound(0, "preemptive")
        else:
            post_preemptive_bound(self.board, self.proof)

    def first_schedule(self) -> None:
        shop = self.board.shop
        self.board.offer(
            shop.duration if self.is_trivial else dispatch(shop, -shop.tail), "dispatch"
        )

    def search(self, generators: Sequence[Generator], goal: int, *, climb: bool) -> None:
        """Run the default search until it proves the bound `goal`, or something ends the run.

        Without `climb` it tries for the goal at once, and a schedule below the goal ends it.
        """
        board = self.board
        lock = threading.Lock()
        searches: list[Search] = []

        def new_prover() -> Prover:
            with lock:  # the first prover sets the search up, while the generators start
                if not searches:
                    targets: Targets = Climb(board, goal) if climb else Fixed(goal - 1)
                    ceiling = min(goal, board.makespan)
                    searches.append(Search(board, self.proof, targets, ceiling, self.seed))
            return searches[0].new_prover()

        def done() -> bool:
            return board.lower_bound >= goal or (not climb and board.makespan < goal)

        if not (board.stop.requested or done()):
            Team(
                board, generators, new_prover, workers=self.workers, seed=self.seed, done=done
            ).run()
        self.nodes = searches[0].splits if searches else 0

    def result(self) -> Result:
        """Finish the certificate. It is only called certified if it proves the reported bound."""
        board = self.board
        result = board.result()
        if (starts := board.starts) is not None:
            self.proof.add_schedule(int((starts + board.shop.duration).max(initial=0)), starts)
        proved = self.proof.bound
        written = proved is not None and self.proof.commit()
        return replace(
            result,
            certified=written and board.instance._time(proved or 0) == result.lower_bound,
            write_error=self.proof.error,
            nodes=self.nodes,
            seconds=board.stop.elapsed,
        )
