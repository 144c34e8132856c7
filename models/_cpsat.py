"""The peer: OR-Tools CP-SAT on the usual model of intervals that do not overlap."""

import math
import threading
from typing import Any

import numpy as np

from jsbound.core import NONE, InputError, operations_on
from jsbound.models._outside import SolverFailure
from jsbound.runtime import Board

NAME = "cp-sat"
_MAX_HORIZON = 2**53  # CP-SAT reports its bound as a float


def require_cp_sat() -> Any:
    """OR-Tools' module `cp_model`. All else in jsbound works without it."""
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
    cp_model = require_cp_sat()
    shop = board.shop
    horizon = min(board.makespan, int(shop.duration.sum()))
    if horizon > _MAX_HORIZON or horizon * (shop.duration.size + 1) > 2**62:
        raise InputError("the durations are too large for CP-SAT; use the default method")
    model = cp_model.CpModel()
    makespan = model.new_int_var(0, horizon, "")
    starts: list[Any] = []
    intervals = []
    for duration, previous, following in zip(
        shop.duration.tolist(), shop.job_previous.tolist(), shop.job_next.tolist(), strict=True
    ):
        if board.stop.flag[0]:
            return
        start = model.new_int_var(0, horizon - duration, "")
        if previous != NONE:
            model.add(start >= starts[previous] + int(shop.duration[previous]))
        if following == NONE:
            model.add(makespan >= start + duration)
        starts.append(start)
        intervals.append(model.new_fixed_size_interval_var(start, duration, ""))
    for machine in range(shop.machine_offsets.size - 1):
        model.add_no_overlap([intervals[i] for i in operations_on(shop, machine)])
    model.minimize(makespan)

    solver = cp_model.CpSolver()
    settings = solver.parameters
    settings.num_workers = workers
    if tuned:
        settings.linearization_level = 0
        settings.subsolvers.append("no_lp")
        settings.use_dynamic_precedence_in_disjunctive = True
        settings.use_precedences_in_disjunctive_constraint = False
    settings.random_seed = (settings.random_seed + seed) % 2**31
    settings.catch_sigint_signal = False
    settings.max_time_in_seconds = board.stop.remaining

    class Poster(cp_model.CpSolverSolutionCallback):  # type: ignore[name-defined]
        def on_solution_callback(self) -> None:
            board.offer(np.array([self.value(start) for start in starts]), NAME)

    def post_bound(bound: float) -> None:
        board.raise_bound(min(math.ceil(bound), board.makespan), NAME)

    def watch() -> None:
        while not ended.wait(0.02):
            if board.stop.flag[0]:
                solver.stop_search()

    solver.best_bound_callback = post_bound
    ended = threading.Event()
    threading.Thread(target=watch, daemon=True).start()
    try:
        status = solver.solve(model, Poster())
    finally:
        ended.set()
    if status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        post_bound(solver.best_objective_bound)
    elif status != cp_model.UNKNOWN:
        raise SolverFailure(f"CP-SAT ended with the status {solver.status_name(status)!r}")
