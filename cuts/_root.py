"""A pool's cuts as constraints of a formulation."""

import contextlib
from collections.abc import Sequence

import pyomo.core as pyo

from jsbound.core import InputError, Instance
from jsbound.cuts._pool_bound import Ledger, pool_bound, require_lp_size
from jsbound.cuts._pools import Pool, PoolLike, pool_of
from jsbound.cuts._relaxation import inequality
from jsbound.cuts._rows import Row
from jsbound.models import Formulation, Stopped

_IN_MODEL = {"precedence", "big-m"}


def root_pool(instance: Instance, wanted: PoolLike) -> Pool:
    pool = pool_of(wanted)
    if pool.windows:
        raise InputError("'windows' is a method of `bound`; to add cuts to a model, use 'cuts3'")
    require_lp_size(instance, pool)
    return pool


def root_cuts(ledger: Ledger, horizon: int) -> list[Row]:
    """The cuts that are tight when the loop ends or is stopped. They alone give its bound."""
    rows: list[Row] = []
    with contextlib.suppress(Stopped):
        for relaxation in pool_bound(ledger, horizon):
            rows = relaxation.tight_rows()
    return [row for row in rows if row.family not in _IN_MODEL]


def add_cuts(formulation: Formulation, rows: Sequence[Row]) -> None:
    cuts = formulation.model.cuts = pyo.ConstraintList()
    variables, makespan = formulation.variables(), len(formulation.starts)
    for row in rows:
        cuts.add(inequality(row, variables, makespan, formulation.unit))
