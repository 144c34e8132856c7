"""The public functions, one to a file. `_run.py` is what they share; begin with `_solve.py`."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.solver._arguments import worker_count
    from jsbound.solver._batch_tasks import Entry
    from jsbound.solver._check import check
    from jsbound.solver._compare_cuts import CutComparison, CutEntry, compare_cuts
    from jsbound.solver._compare_solvers import SolverSummary, summary_of
    from jsbound.solver._compile import compile_ahead
    from jsbound.solver._expand import Expansion, Unproved, expand
    from jsbound.solver._export import export_model
    from jsbound.solver._heuristic import heuristic
    from jsbound.solver._identity import fingerprint_of, name_warning
    from jsbound.solver._lower_bound import lower_bound
    from jsbound.solver._solve import solve
    from jsbound.solver._solve_many import ProofPaths, new_batch, solve_many
else:
    __getattr__ = load_on_use(__name__)
