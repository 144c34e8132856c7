"""Shifting bottleneck with backtracking: "bottle" in section 3 of Applegate and Cook (1991)."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count
from math import inf, isqrt

from jsbound.core import within
from jsbound.heuristics.graph import Selection, until_stopped
from jsbound.runtime import Board


@dataclass(frozen=True, kw_only=True)
class Parameters:
    backtrack: int = 0
    """The paper's t: the last t machines are sequenced in each of their t! orders."""
    cycles: int = 3
    """Rounds of re-optimisation after each machine but the last, which gets all that help."""

    def __post_init__(self) -> None:
        within(self, "backtrack", 0, 20)
        within(self, "cycles", 0)


def generate(
    board: Board, seed: int, iterations: int | None, parameters: Parameters
) -> Iterator[None]:
    """An iteration is one complete schedule. Nothing is random."""
    return until_stopped(board, _Bottle(board, iterations, parameters).complete())


class _Bottle:
    def __init__(self, board: Board, iterations: int | None, parameters: Parameters) -> None:
        self._selection = Selection(board)
        self._parameters = parameters
        self._schedules_left = iterations or inf
        self._name = f"bottle-{parameters.backtrack}" if parameters.backtrack else "bottle"

    def complete(self) -> Iterator[None]:
        selection = self._selection
        while ranking := selection.unsequenced:
            yield from selection.rank(ranking)
            if len(ranking) <= self._parameters.backtrack:
                fork = selection.save()
                for machine in ranking:
                    if self._schedules_left:
                        selection.restore(fork)
                        yield from self._add(machine)
                        yield from self.complete()
                return
            yield from self._add(ranking[0])
        self._schedules_left -= 1

    def _add(self, newest: int) -> Iterator[None]:
        """Sequence a machine. Then, while that helps, redo some that are not critical."""
        selection = self._selection
        yield from self._reoptimise(newest)
        while True:
            before, critical = selection.save(), selection.critical_machines()
            idle = [machine for machine in selection.machines if machine not in critical]
            idle = sorted(idle, key=selection.longest_path_through)[: isqrt(len(before.machines))]
            selection.remove(*idle)
            while idle:
                yield from selection.rank(idle)
                yield from self._reoptimise(idle.pop(0))
            if selection.makespan >= before.makespan:
                break
        if selection.makespan > before.makespan:
            selection.restore(before)

    def _reoptimise(self, newest: int) -> Iterator[None]:
        """Sequence a machine, then re-solve each sequenced one with the others held fixed."""
        selection = self._selection
        selection.add(newest)
        selection.offer(self._name)
        machines = list(selection.machines)
        for _ in range(self._parameters.cycles) if selection.unsequenced else count():
            before, makespans = selection.makespan, {}
            for machine in machines:
                makespans[machine] = selection.resequence(machine)
                selection.offer(self._name)
                yield
            if selection.makespan == before:
                return
            machines.sort(key=makespans.__getitem__, reverse=True)
