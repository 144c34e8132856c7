"""The method `mip`: HiGHS on a formulation, with a pool's cuts at its root."""

import contextlib
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
import pyomo.core as pyo

from jsbound.board import Board
from jsbound.core import (
    LAG,
    NO_DATE,
    InputError,
    Instance,
    Plan,
    Shop,
    first_violation,
    shifted_left,
)
from jsbound.core.features import Sum
from jsbound.cuts import (
    Audit,
    Ledger,
    Pool,
    PoolLike,
    add_cuts,
    require_lp_size,
    root_cuts,
    root_pool,
)
from jsbound.models import (
    Floats,
    Formulation,
    Solver,
    Stopped,
    latest_ends,
    may_be_infeasible,
    option_texts,
    options_from,
    pair_limit,
    require_size,
)

NAME = "mip"
MAX_MIP_HORIZON = 100_000
"""HiGHS takes a number within 1e-6 of 0 or 1 as binary. M times that must stay well below 1."""

_MAX_WEIGHTED_TIME = 10 * MAX_MIP_HORIZON  # in a sum, the error of each end counts times its weight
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
        instance._require(f"the method {NAME}", Formulation.FEATURES)
        if self.pool:
            instance._require(f"the cut pool {self.pool.name!r}")

    def require_size(self, instance: Instance) -> None:
        pairs = min(30_000, pair_limit(self.formulation))
        what = f"the method {NAME!r}"
        if self.formulation != "big-m":
            what += f" on {self.formulation}"
        require_size(instance, what, operations=10_000, pairs=pairs)
        if self.pool:
            require_lp_size(instance, self.pool)


def solve_mip(
    board: Board, mip: Mip, seed: int, on_nodes: Callable[[int], object], audit: Audit | None = None
) -> None:
    """Post HiGHS's schedules and bounds. The board's schedule, if it has one, gives the horizon."""
    instance = board.instance
    shop = board.shop
    plan = None
    if board.plan:
        plan = shifted_left(shop, *board.plan)
        _offer(board, plan)
    horizon = min(board.upper_bound, shop.highest_cost)
    unit, cost_unit = _units(instance, shop, horizon)
    with contextlib.suppress(Stopped):
        rows = root_cuts(Ledger(board, mip.pool, audit=audit), horizon) if mip.pool else []
        formulation = Formulation(instance, unit, cost_unit)
        formulation.bound(horizon)
        formulation.value.domain = pyo.Integers
        formulation.add_machines(mip.formulation, board.stop)
        add_cuts(formulation, rows)
        solver = Solver(formulation.model, formulation.variables(), board.stop)
        solver.add_rows(list(formulation.model.component_data_objects(pyo.Constraint, active=True)))
        if plan and mip.warm_start:
            solver.start_from(formulation.point(plan))
        poster = _Poster(board, formulation, solver, on_nodes)
        solver.solve_mip(
            {"random_seed": seed % 2**31, **mip.options},
            poster.schedule,
            poster.bound,
            is_feasible=plan is not None or not may_be_infeasible(shop),
        )


def _units(instance: Instance, shop: Shop, horizon: int) -> tuple[int, int]:
    """The ticks that measure every time of the shop, and what then measures every cost.

    A schedule that is shifted left is in multiples of them, so its value is an integer variable.
    """
    objective = shop.objective
    due = objective.due if isinstance(objective, Sum) else shop.grace
    limits = np.concatenate((shop.release, shop.deadline, shop.max_wait, due, [objective.origin]))
    times = [shop.option_duration, shop.arcs[:, LAG], shop.downtime, limits[limits < NO_DATE]]
    times += [each for table in shop.changeovers.values() for each in (table.between, table.first)]
    unit = int(np.gcd.reduce(np.concatenate(times, axis=None))) or 1
    cost_unit, length = unit, max(latest_ends(shop, horizon)) // unit
    if isinstance(objective, Sum):
        divisor = int(np.gcd.reduce(objective.weight)) or 1
        cost_unit = divisor * (1 if objective.counts_jobs else unit)
        if int(objective.weight.sum()) // divisor * length > _MAX_WEIGHTED_TIME:
            raise InputError(
                f"the weights and times of {instance.name} are too fine for the method 'mip' and "
                "HiGHS's tolerances; use the default method, which is exact"
            )
    if length > MAX_MIP_HORIZON:
        raise InputError(
            f"the times of {instance.name} are too fine for the method 'mip': a schedule may take "
            f"{length:,} times their common divisor, and HiGHS's tolerances allow "
            f"{MAX_MIP_HORIZON:,}; use the default method, which is exact"
        )
    return unit, cost_unit


def _offer(board: Board, plan: Plan) -> None:
    """HiGHS may meet a deadline or a maximal wait only within its tolerances."""
    if not first_violation(board.shop, plan):
        board.offer(plan, NAME)


class _Poster:
    """Puts HiGHS's floating-point news on the board, in exact ticks."""

    def __init__(
        self,
        board: Board,
        formulation: Formulation,
        solver: Solver,
        on_nodes: Callable[[int], object],
    ) -> None:
        self._board, self._on_nodes = board, on_nodes
        self._shop, self._unit = formulation.shop, formulation.unit
        self._cost_unit = formulation.cost_unit
        self._starts = [solver.column(start) for start in formulation.starts]
        self._choices = {k: solver.column(chosen) for k, chosen in formulation.choices.items()}

    def schedule(self, values: Floats) -> None:
        taken = [option for option, column in self._choices.items() if values[column] > 0.5]
        options = options_from(self._shop, taken)
        plan = shifted_left(self._shop, values[self._starts] * self._unit, options)
        _offer(self._board, plan)

    def bound(self, value: float, nodes: int) -> None:
        board = self._board
        self._on_nodes(max(1, nodes))  # HiGHS counts the root only once it is done with it
        if value == math.inf and board.plan is None:
            board.raise_bound(board.upper_bound, NAME)
        elif math.isfinite(value):
            bound = math.ceil(value - _BOUND_MARGIN) * self._cost_unit + board.shop.objective.origin
            if board.lower_bound <= bound <= board.upper_bound:
                board.raise_bound(bound, NAME)
