"""Pyomo's ways to turn disjunctions into a mixed-integer linear program.

`gdp.binary_multiplication` is missing because its result is not linear, so HiGHS cannot solve it.
"""

from typing import Any

import pyomo.environ as pyo
from pyomo.gdp import Disjunct, Disjunction
from pyomo.gdp.plugins import multiple_bigm
from pyomo.gdp.plugins.partition_disjuncts import compute_fbbt_bounds
from pyomo.opt import SolverResults, SolverStatus, TerminationCondition

from jsbound.core import InputError
from jsbound.models._highs import Solver, Status
from jsbound.models._hull_cuts import add_hull_cuts
from jsbound.models._outside import poll
from jsbound.runtime import Stop

_CHUNK = 100  # disjunctions between two looks at the stop


def transform(model: Any, name: str, stop: Stop) -> None:
    """Apply the transformation of this name, in place."""
    if name == "gdp.cuttingplane":
        hull = model.clone()
        variables, twins = _variables(model), _variables(hull)
        _in_chunks(model, "gdp.bigm", stop)
        _in_chunks(hull, "gdp.hull", stop)
        add_hull_cuts(model, variables, hull, twins, stop)
    elif name == "gdp.between_steps":
        # These two steps define it.
        options = {"num_partitions": 2, "compute_bounds_method": compute_fbbt_bounds}
        _in_chunks(model, "gdp.partition_disjuncts", stop, **options)
        _tie_indicators(model, stop)
        _in_chunks(model, "gdp.hull", stop)
    elif name == "gdp.mbigm":
        if "threads" not in pyo.TransformationFactory(name).CONFIG:
            raise InputError(f"the formulation {name} needs a newer Pyomo, such as 6.11")
        multiple_bigm._thread_local.in_progress = False  # set only in the importing thread
        # Its shortcut for a row of one variable takes -x >= 0 for a lower bound on x.
        solver = _Subsolver(stop)
        _in_chunks(model, name, stop, solver=solver, threads=1, reduce_bound_constraints=False)
    else:
        _in_chunks(model, name, stop)


def _variables(model: Any) -> list[Any]:
    """With the disjuncts' binaries, in an order that a clone shares."""
    return list(model.component_data_objects(pyo.Var, descend_into=(pyo.Block, Disjunct)))


def _tie_indicators(model: Any, stop: Stop) -> None:
    """Cuts and neighbours speak of the old disjuncts, which only logic ties to the new ones."""
    model.same_disjunct = pyo.ConstraintList()
    for equivalence in list(model.component_data_objects(pyo.LogicalConstraint, active=True)):
        poll(stop)
        old, new = (indicator.get_associated_binary() for indicator in equivalence.expr.args)
        model.same_disjunct.add(old == new)
        equivalence.deactivate()


def _in_chunks(model: Any, name: str, stop: Stop, **options: Any) -> None:
    disjunctions = list(model.component_data_objects(Disjunction, active=True))
    for first in range(0, len(disjunctions), _CHUNK):
        poll(stop)
        targets = disjunctions[first : first + _CHUNK]
        pyo.TransformationFactory(name).apply_to(model, targets=targets, **options)


class _Subsolver:
    """Solves the LPs that `gdp.mbigm` poses. Pyomo's own interface would not heed the stop."""

    def __init__(self, stop: Stop) -> None:
        self._stop = stop

    @staticmethod
    def api_version() -> Any:
        from pyomo.common.enums import SolverAPIVersion  # only a Pyomo that has it asks

        return SolverAPIVersion.V1

    def solve(self, model: Any, **_: Any) -> Any:
        solver = Solver.relaxing(model, [], self._stop)
        status, results = solver.solve_lp(), SolverResults()
        results.solver.status = SolverStatus.ok
        results.solver.termination_condition = TerminationCondition.optimal
        if status == Status.kOptimal:
            value = solver.highs.getObjectiveValue()
            results.problem.lower_bound = results.problem.upper_bound = value
        elif status == Status.kInfeasible:
            # Any M will do for a disjunct that cannot hold. Told so, `gdp.mbigm` would remove it,
            # and fail on a disjunction that has none left.
            results.problem.lower_bound = results.problem.upper_bound = 0
        else:
            results.solver.termination_condition = TerminationCondition.error
        return results
