"""Pyomo's ways to turn disjunctions into a mixed-integer linear program.

`gdp.binary_multiplication` is missing because its result is not linear, so HiGHS cannot solve it.
"""

import contextlib
import logging
import math
from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.gdp import Disjunction
from pyomo.gdp.plugins import multiple_bigm
from pyomo.gdp.plugins.partition_disjuncts import compute_fbbt_bounds
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

from jsbound.core import InputError
from jsbound.models._highs import Solver, Status
from jsbound.models._outside import poll
from jsbound.runtime import Stop

_CHUNK = 100  # disjunctions between two looks at the stop
_SUBSOLVER = "jsbound.highs"


def transform(model: Any, name: str, stop: Stop) -> None:
    """Apply the transformation of this name, in place."""
    with _quiet():
        if name == "gdp.cuttingplane":
            # Its default norm would make each separation a quadratic program.
            options = {"solver": _SUBSOLVER, "solver_options": {"stop": stop}, "norm": math.inf}
            if _disjunctions(model):
                pyo.TransformationFactory(name).apply_to(model, **options)
        elif name == "gdp.between_steps":
            # These two steps define it.
            options = {"num_partitions": 2, "compute_bounds_method": compute_fbbt_bounds}
            _in_chunks(model, "gdp.partition_disjuncts", stop, **options)
            _in_chunks(model, "gdp.hull", stop)
        elif name == "gdp.mbigm":
            if "threads" not in pyo.TransformationFactory(name).CONFIG:
                raise InputError(f"the formulation {name} needs a newer Pyomo, such as 6.11")
            multiple_bigm._thread_local.in_progress = False  # set only in the importing thread
            # Its shortcut for a row of one variable takes -x >= 0 for a lower bound on x.
            solver = _Subsolver(stop, infeasible_as_0=True)
            _in_chunks(model, name, stop, solver=solver, threads=1, reduce_bound_constraints=False)
        else:
            _in_chunks(model, name, stop)


def _disjunctions(model: Any) -> list[Any]:
    return list(model.component_data_objects(Disjunction, active=True))


def _in_chunks(model: Any, name: str, stop: Stop, **options: Any) -> None:
    disjunctions = _disjunctions(model)
    for first in range(0, len(disjunctions), _CHUNK):
        poll(stop)
        targets = disjunctions[first : first + _CHUNK]
        pyo.TransformationFactory(name).apply_to(model, targets=targets, **options)


@contextlib.contextmanager
def _quiet() -> Iterator[None]:
    """`gdp.cuttingplane` logs its progress as warnings, which Pyomo prints on standard output."""
    logger = logging.getLogger("pyomo")
    level = logger.level
    logger.setLevel(logging.ERROR)
    try:
        yield
    finally:
        logger.setLevel(level)


@pyo.SolverFactory.register(_SUBSOLVER, doc="HiGHS, for the LPs of jsbound's transformations")
class _Subsolver:
    """Solves the LPs that a transformation poses. Pyomo's own interface would not heed the stop."""

    def __init__(self, stop: Stop | None = None, *, infeasible_as_0: bool = False) -> None:
        """Any M will do for a disjunct that cannot hold. Told so, `gdp.mbigm` would remove it,
        and fail on a disjunction that has none left."""
        self.options = {"stop": stop}
        self._infeasible_as_0 = infeasible_as_0

    @staticmethod
    def api_version() -> Any:
        from pyomo.common.enums import SolverAPIVersion  # only a Pyomo that has it asks

        return SolverAPIVersion.V1

    def solve(self, model: Any, **_: Any) -> Any:
        """The solution goes straight into the model's variables."""
        stop = self.options["stop"]
        assert stop is not None
        solver = Solver(model, [], stop)
        solver.add_rows(rows := list(model.component_data_objects(pyo.Constraint, active=True)))
        solver.highs.setOptionValue("solve_relaxation", True)
        status, results = solver.solve_lp(), SolverResults()
        results.solver.status = SolverStatus.ok
        results.solver.termination_condition = TerminationCondition.optimal
        if status == Status.kOptimal:
            value = solver.highs.getObjectiveValue()
            results.problem.lower_bound = results.problem.upper_bound = value
            solver.load_solution()
            if hasattr(model, "dual"):  # it reads those of >= rows, and asserts their sign
                model.dual.update(zip(rows, solver.solution()[1].clip(min=0).tolist(), strict=True))
        elif status == Status.kInfeasible and self._infeasible_as_0:
            results.problem.lower_bound = results.problem.upper_bound = 0
        else:
            results.solver.termination_condition = TerminationCondition.error
        return results
