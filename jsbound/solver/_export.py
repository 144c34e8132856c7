"""A formulation with a pool's cuts, and writing one for other solvers."""

from __future__ import annotations

import math
import shutil
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pyomo.environ  # noqa: F401  (it registers the writers)

from jsbound.board import Board
from jsbound.core import InputError, Instance, Progress, Time
from jsbound.cuts import (
    Ledger,
    Pool,
    PoolLike,
    Row,
    add_cuts,
    require_lp_size,
    root_cuts,
    root_pool,
)
from jsbound.formats import try_outputs
from jsbound.models import (
    Formulation,
    bounded_formulation,
    greedy_makespan,
    pair_limit,
    require_size,
)
from jsbound.runtime import PathLike, Stop, require_path, write_atomically
from jsbound.solver._arguments import require_instance
from jsbound.solver._warm_up import inform


@dataclass(frozen=True, kw_only=True)
class Exported:
    horizon: Time
    variables: int
    constraints: int
    """With the cuts."""
    cuts: int
    interrupted: bool


def export(
    instance: Instance,
    file: PathLike,
    *,
    formulation: str | None = None,
    cuts: Any = None,
    horizon: Time | float | None = None,
    time_limit: float = 60,
    progress: Callable[[Progress], object] | None = None,
) -> Exported:
    """Write the mixed-integer program as an LP or MPS file, by the extension.

    `formulation` and `cuts` are as for `solve`, and `horizon` as for `models.big_m_model`. The time
    limit is for finding the cuts. When it comes, or on Ctrl-C, those found so far are written.
    """
    require_instance(instance)
    kind = Path(require_path(file)).suffix.lower().removeprefix(".")
    if kind not in ("lp", "mps"):
        raise InputError(f"cannot tell the format of {file}: end its name in .lp or .mps")
    try_outputs([file], [instance._path])
    formulation, pool = "big-m" if formulation is None else formulation, root_pool(cuts)
    if pool:
        require_lp_size(instance, pool)
    require_size(instance, f"the formulation {formulation}", pairs=pair_limit(formulation))
    with write_atomically(file) as stream, tempfile.TemporaryDirectory() as folder:
        built = bounded_formulation(instance, horizon)
        built.add_machines(formulation, Stop(math.inf))
        stop = Stop(time_limit)
        added = add_pool(instance, built, pool, stop, progress)
        model = built.model
        draft = Path(folder, f"model.{kind}")
        options = {"symbolic_solver_labels": True}
        if kind == "mps":
            options["skip_objective_sense"] = True  # minimising is the default, and more portable
        model.write(str(draft), io_options=options)
        with draft.open("rb") as source:
            shutil.copyfileobj(source, stream)
    return Exported(
        horizon=built.shop.objective.value(built.horizon),
        variables=model.nvariables(),
        constraints=model.nconstraints(),
        cuts=added,
        interrupted=stop.interrupted,
    )


def add_pool(
    instance: Instance,
    built: Formulation,
    cuts: PoolLike | Pool | None,
    stop: Stop,
    progress: Callable[[Progress], object] | None = None,
) -> int:
    """Add the cuts that give the pool's bound to a model that has its orders. Say how many."""
    rows: list[Row] = []
    if pool := root_pool(cuts):
        require_lp_size(instance, pool)
        if built.shop.duration.any():
            ledger = Ledger(Board(instance, stop, progress), pool)
            # Cuts for a longer horizon hold for a shorter one, which may admit no schedule.
            longer = max(built.horizon, greedy_makespan(ledger.board.job_shop))
            stop.run([lambda: inform(ledger.audit, ledger.board, 0)])
            stop.run([lambda: rows.extend(root_cuts(ledger, longer))])
        add_cuts(built, rows)
    return len(rows)
