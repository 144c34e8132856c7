"""HiGHS behind Pyomo's persistent interface, quiet and interruptible."""

from collections.abc import Callable, Sequence
from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import NDArray
from pyomo.contrib.solver.solvers.highs import Highs

from jsbound.runtime import Stop

Floats: TypeAlias = NDArray[np.float64]
Status = highspy.HighsModelStatus

_SLICE_SECONDS = 0.25
_CHUNK = 500


class Stopped(Exception):
    """The run's stop flag went up. What was posted so far stands."""


def poll(stop: Stop) -> None:
    if stop.requested:
        raise Stopped


class Solver(Highs):
    """Pyomo keeps HiGHS in step with the model; columns and rows keep the order of their adding.

    We start HiGHS ourselves. Pyomo's `solve` and `set_instance` redirect the standard streams of
    the whole process, which would swallow what other threads print, and cannot be interrupted.
    """

    def __init__(self, model: Any, variables: Sequence[Any], stop: Stop) -> None:
        super().__init__()
        self._model = model
        self._solver_model = self.highs = highspy.Highs()
        self._stop = stop
        self.highs.setOptionValue("output_flag", False)
        for first in range(0, len(variables), 10 * _CHUNK):
            poll(stop)
            self.add_variables(list(variables[first : first + 10 * _CHUNK]))
        self.set_objective(model.objective)

    def _check_to_remove_vars(self, variables: Sequence[Any]) -> None:
        """Keep a column when its last row goes."""

    def add_rows(self, constraints: Sequence[Any]) -> None:
        for first in range(0, len(constraints), _CHUNK):
            poll(self._stop)
            self.add_constraints(list(constraints[first : first + _CHUNK]))

    def solve_lp(self) -> Any:
        """Run the simplex method from the last basis, and return HiGHS's status."""
        self.highs.setOptionValue("presolve", "off")
        while True:
            poll(self._stop)
            # The limit counts all runs so far. A callback would take the GIL at each pivot.
            self.highs.setOptionValue("time_limit", self.highs.getRunTime() + _SLICE_SECONDS)
            self.highs.run()
            if (status := self.highs.getModelStatus()) != Status.kTimeLimit:
                return status

    def solution(self) -> tuple[Floats, Floats]:
        """The values of the columns, and the multipliers of the rows."""
        solution = self.highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)

    def activities(self) -> Floats:
        """The left sides of the rows."""
        return np.array(self.highs.getSolution().row_value)

    def ray(self) -> Floats:
        """Multipliers of the rows that show an LP to be infeasible."""
        return np.array(self.highs.getDualRay()[2])

    def solve_mip(
        self,
        start: Floats,
        on_solution: Callable[[Floats], None],
        on_bound: Callable[[float], None],
    ) -> None:
        """Branch and cut to a zero gap from the feasible point `start`, or until the stop."""

        def on_pause(event: Any) -> None:
            on_bound(event.data_out.mip_dual_bound)
            if self._stop.requested:
                event.interrupt()

        highs = self.highs
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("time_limit", self._stop.remaining)
        highs.setSolution(start.size, np.arange(start.size, dtype=np.int32), start)
        highs.cbMipInterrupt.subscribe(on_pause)
        highs.cbMipImprovingSolution.subscribe(
            lambda event: on_solution(np.array(event.data_out.mip_solution))
        )
        highs.run()
        if highs.getModelStatus() in (Status.kOptimal, Status.kTimeLimit, Status.kInterrupt):
            if highs.getSolution().value_valid:
                on_solution(self.solution()[0])
            on_bound(highs.getInfo().mip_dual_bound)
