"""The peer: running OR-Tools' CP-SAT. `_cpsat_model.py` has its model."""

import math
import threading
from typing import Any

from jsbound.board import Board
from jsbound.core import SHOP_FEATURES, InputError, Instance, shifted_left, shop_of
from jsbound.models._cpsat_model import Model
from jsbound.models._cpsat_resources import require_few_setups
from jsbound.models._outside import SolverFailure, Stopped
from jsbound.models._schedules import may_be_infeasible

NAME = "cp-sat"
FEATURES = SHOP_FEATURES


def require_cp_sat(*instances: Instance) -> Any:
    """OR-Tools' module `cp_model`, if it can take these. All else works without it."""
    for instance in instances:
        instance._require(f"the method {NAME}", FEATURES)
        require_few_setups(shop_of(instance))
    try:
        from ortools.sat.python import cp_model
    except ImportError as error:
        raise InputError(
            f"CP-SAT needs the package ortools, which does not load here ({error}); "
            "install it with `pip install ortools`, or go without CP-SAT"
        ) from error
    return cp_model


def solve_cp_sat(board: Board, workers: int, seed: int, *, tuned: bool = True) -> None:
    """Post CP-SAT's schedules and bounds. `tuned` takes the best settings found for two cores."""
    cp_model = require_cp_sat(board.instance)
    shop = board.shop
    has_schedule = board.plan is not None
    try:
        model = Model(
            cp_model.CpModel(), shop, min(board.upper_bound, shop.highest_cost), board.stop
        )
    except Stopped:
        return
    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers = workers
    if tuned:
        settings.linearization_level = 0
        settings.subsolvers.append("no_lp")
        settings.use_dynamic_precedence_in_disjunctive = True
        settings.use_precedences_in_disjunctive_constraint = False
        settings.use_overload_checker_in_cumulative = True
        settings.use_timetable_edge_finding_in_cumulative = True
    settings.random_seed = (settings.random_seed + seed) % 2**31
    settings.catch_sigint_signal = False
    settings.max_time_in_seconds = board.stop.remaining

    class Poster(cp_model.CpSolverSolutionCallback):  # type: ignore[name-defined]
        def on_solution_callback(self) -> None:
            plan = model.plan(self)
            board.offer(plan if shop.is_job_shop else shifted_left(shop, *plan), NAME)

    def post_bound(bound: float) -> None:
        board.raise_bound(math.ceil(min(bound, board.upper_bound)), NAME)

    def watch() -> None:
        while not ended.wait(0.02):
            if board.stop.flag[0]:
                solver.stop_search()

    solver.best_bound_callback = post_bound
    ended = threading.Event()
    threading.Thread(target=watch, daemon=True).start()
    try:
        status = solver.solve(model.model, Poster())
    finally:
        ended.set()
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        post_bound(solver.best_objective_bound)
    elif status == cp_model.INFEASIBLE and not has_schedule and may_be_infeasible(shop):
        post_bound(math.inf)
    elif status != cp_model.UNKNOWN:
        raise SolverFailure(f"CP-SAT ended with the status {solver.status_name(status)!r}")
