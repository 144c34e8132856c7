"""The methods that rest on HiGHS: a cut pool's bound, and the mixed-integer program."""

import contextlib
import math
from collections.abc import Callable, Sequence

import numpy as np
import pyomo.core as pyo

from jsbound.core import InputError, Instance
from jsbound.cuts import (
    Ledger,
    Pool,
    PoolLike,
    add_cuts,
    pool_bound,
    pool_of,
    require_lp_size,
    root_cuts,
    root_pool,
    windows_bound,
)
from jsbound.models import Floats, Formulation, Solver, Stopped, exact_starts, poll, require_size
from jsbound.proof import Proof
from jsbound.runtime import Board

MAX_MIP_HORIZON = 100_000
"""HiGHS takes a number within 1e-6 of 0 or 1 as binary. M times that must stay well below 1."""

_BOUND_MARGIN = 0.25


def linear_bound(pool: PoolLike, other_methods: Sequence[str]) -> Callable[[Board, Proof], None]:
    """The method that posts the pool's bound, with a proof if the checker knows its families."""
    chosen = pool_of(pool, other_methods)
    return lambda board, proof: run_pool(Ledger(board, chosen, proof.add_linear))


def run_pool(ledger: Ledger) -> None:
    require_lp_size(ledger.board.instance, ledger.pool)
    ledger.post_longest_job()
    with contextlib.suppress(Stopped):
        if ledger.pool.windows:
            windows_bound(ledger)
        else:
            for _ in pool_bound(ledger):
                pass


def mip_pool(instance: Instance, cuts: PoolLike | None) -> Pool | None:
    """Refuse at once what `solve_mip` cannot take."""
    require_size(instance, "the method 'mip'", operations=10_000, pairs=30_000)
    return None if cuts is None else root_pool(instance, cuts)


def solve_mip(board: Board, pool: Pool | None) -> None:
    """Solve the big-M formulation from the board's schedule, with the pool's cuts at the root."""
    shop, instance = board.shop, board.instance
    assert board.starts is not None
    board.offer(exact_starts(shop, board.starts), "mip")
    # Every semi-active schedule is in multiples of this, so the makespan is an integer variable.
    unit = int(np.gcd.reduce(shop.duration))
    if board.makespan > MAX_MIP_HORIZON * unit:
        raise InputError(
            f"the durations of {instance.name} are too fine for the method 'mip': its makespan is "
            f"about {board.makespan // unit:,} times their common divisor, and HiGHS's tolerances "
            f"allow {MAX_MIP_HORIZON:,}; use the default method, which is exact"
        )
    with contextlib.suppress(Stopped):
        formulation = Formulation(instance, unit)
        formulation.bound(board.makespan)
        formulation.add_orders(pyo.Binary, lambda: poll(board.stop))
        formulation.model.makespan.domain = pyo.NonNegativeIntegers
        rows = [] if pool is None else root_cuts(Ledger(board, pool), board.makespan)
        formulation.add_big_m(lambda: poll(board.stop))
        add_cuts(formulation, rows)
        _branch_and_cut(board, formulation)


def _branch_and_cut(board: Board, formulation: Formulation) -> None:
    shop, unit, starts = board.shop, formulation.unit, board.starts
    assert starts is not None
    solver = Solver(formulation.model, formulation.variables(), board.stop)
    solver.add_rows(list(formulation.model.component_data_objects(pyo.Constraint)))

    def on_solution(values: Floats) -> None:
        board.offer(exact_starts(shop, values[: starts.size] * unit), "mip")

    def on_bound(value: float) -> None:
        if math.isfinite(value):
            bound = math.ceil(value - _BOUND_MARGIN) * unit
            if board.lower_bound < bound <= board.makespan:
                board.raise_bound(bound, "mip")

    orders = [starts[i] < starts[j] for i, j in formulation.orders]
    first = np.concatenate((starts / unit, [board.makespan / unit], orders))
    solver.solve_mip(first, on_solution, on_bound)
