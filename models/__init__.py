"""Any shop as Pyomo models, which you may extend and solve like any other.

Begin with `_formulations.py`, then `_builder.py`. `_highs.py` and `_cpsat.py` drive the two
outside solvers.
"""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.models._builder import Formulation
    from jsbound.models._conflicts import pairs_of, require_size
    from jsbound.models._cpsat import require_cp_sat, solve_cp_sat
    from jsbound.models._formulations import (
        big_m_model,
        bounded_formulation,
        disjunctive_model,
        pair_limit,
    )
    from jsbound.models._highs import Floats, Solver, Status, option_texts
    from jsbound.models._outside import SolverFailure, Stopped, poll
    from jsbound.models._schedules import exact_plan, exact_starts, greedy_makespan, latest_ends
else:
    __getattr__ = load_on_use(__name__)

__all__ = ["big_m_model", "disjunctive_model"]
