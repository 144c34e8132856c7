"""A pool's cuts as constraints of a formulation."""

import contextlib
from collections.abc import Sequence

import numpy as np
import pyomo.core as pyo
from pyomo.core.expr import LinearExpression, MonomialTermExpression

from jsbound.core import InputError
from jsbound.cuts._pool_bound import Ledger, pool_bound
from jsbound.cuts._pools import Pool, PoolLike, pool_of
from jsbound.cuts._rows import Row
from jsbound.models import Formulation, Stopped


def root_pool(wanted: PoolLike | Pool | None) -> Pool | None:
    """The pool whose cuts go into a model, or None if it has no family."""
    pool = pool_of("none" if wanted is None else wanted)
    if pool.windows:
        raise InputError(
            "'windows' has no cuts for a model: each holds below one horizon; use 'cuts3'"
        )
    return pool if pool.families else None


def root_cuts(ledger: Ledger, horizon: int) -> list[Row]:
    """The cuts that are tight when the loop ends or is stopped. They alone give its bound."""
    rows: list[Row] = []
    with contextlib.suppress(Stopped):
        for relaxation in pool_bound(ledger, horizon):
            rows = relaxation.tight_cuts()
    return [row for row in rows if row.family != "big-m"]  # the model has its own


def add_cuts(formulation: Formulation, rows: Sequence[Row]) -> None:
    cuts = formulation.model.cuts = pyo.ConstraintList()
    variables, makespan = formulation.variables(), int(np.count_nonzero(formulation.shop.duration))
    for row in rows:
        terms = row.scaled(makespan, formulation.unit)
        left = LinearExpression([MonomialTermExpression((a, variables[c])) for c, a in terms])
        cuts.add(left >= row.scaled_side)
