"""The method `mip`: HiGHS on a formulation, with a pool's cuts at its root."""

import contextlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pyomo.core as pyo

from jsbound.core import InputError, Instance
from jsbound.cuts import Ledger, Pool, PoolLike, add_cuts, require_lp_size, root_cuts, root_pool
from jsbound.models import (
    Floats,
    Formulation,
    Solver,
    Stopped,
    exact_starts,
    option_texts,
    pair_limit,
    require_size,
)
from jsbound.runtime import Board

NAME = "mip"
MAX_MIP_HORIZON = 100_000
"""HiGHS takes a number within 1e-6 of 0 or 1 as binary. M times that must stay well below 1."""

_BOUND_MARGIN = 0.25  # units of time by which HiGHS's bound may be too high


@dataclass(frozen=True, kw_only=True)
class Mip:
    """What a user can choose about the method."""

    pool: Pool | None = None
    formulation: str = "big-m"
    warm_start: bool = True
    options: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of(
        cls,
        cuts: PoolLike | None,
        formulation: str | None,
        warm_start: bool,
        options: Mapping[str, object] | None,
    ) -> "Mip":
        """From a user's arguments, which it checks."""
        formulation = "big-m" if formulation is None else formulation
        pair_limit(formulation)
        return cls(
            pool=root_pool(cuts),
            formulation=formulation,
            warm_start=warm_start,
            options={} if options is None else option_texts(options),
        )

    def require_features(self, instance: Instance) -> None:
        if self.pool:
            instance._require_job_shop(f"the cut pool {self.pool.name!r}")

    def require_size(self, instance: Instance) -> None:
        pairs = min(30_000, pair_limit(self.formulation))
        what = f"the method {NAME!r}" + f" on {self.formulation}" * (self.formulation != "big-m")
        require_size(instance, what, operations=10_000, pairs=pairs)
        if self.pool:
            require_lp_size(instance, self.pool)


def solve_mip(board: Board, mip: Mip, seed: int, on_nodes: Callable[[int], object]) -> None:
    """Post HiGHS's schedules and bounds. The board's schedule gives the horizon."""
    shop, instance = board.shop, board.instance
    assert board.starts is not None
    board.offer(exact_starts(shop, board.starts), NAME)
    # Every semi-active schedule is in multiples of this, so the makespan is an integer variable.
    unit = int(np.gcd.reduce(shop.duration))
    if board.makespan > MAX_MIP_HORIZON * unit:
        raise InputError(
            f"the durations of {instance.name} are too fine for the method 'mip': its makespan is "
            f"about {board.makespan // unit:,} times their common divisor, and HiGHS's tolerances "
            f"allow {MAX_MIP_HORIZON:,}; use the default method, which is exact"
        )
    with contextlib.suppress(Stopped):
        rows = root_cuts(Ledger(board, mip.pool), board.makespan) if mip.pool else []
        formulation = Formulation(instance, unit)
        formulation.bound(board.makespan)
        formulation.model.makespan.domain = pyo.NonNegativeIntegers
        formulation.add_machines(mip.formulation, board.stop)
        add_cuts(formulation, rows)
        _run_highs(board, formulation, mip, seed, on_nodes)


def _run_highs(
    board: Board, formulation: Formulation, mip: Mip, seed: int, on_nodes: Callable[[int], object]
) -> None:
    shop, unit, starts = board.shop, formulation.unit, board.starts
    assert starts is not None
    solver = Solver(formulation.model, formulation.variables(), board.stop)
    solver.add_rows(list(formulation.model.component_data_objects(pyo.Constraint, active=True)))
    if mip.warm_start:
        orders = [starts[i] < starts[j] for i, j in formulation.orders]
        values = np.concatenate((starts / unit, [board.makespan / unit], orders))
        solver.start_from(zip(formulation.variables(), values, strict=True))

    def on_solution(values: Floats) -> None:
        board.offer(exact_starts(shop, values[: starts.size] * unit), NAME)

    def on_bound(value: float, nodes: int) -> None:
        on_nodes(max(0, nodes))
        if math.isfinite(value):
            bound = math.ceil(value - _BOUND_MARGIN) * unit
            if board.lower_bound < bound <= board.makespan:
                board.raise_bound(bound, NAME)

    solver.solve_mip({"random_seed": seed % 2**31, **mip.options}, on_solution, on_bound)
