from ._builder import Formulation as Formulation
from ._conflicts import pairs_of as pairs_of, require_size as require_size
from ._cpsat import require_cp_sat as require_cp_sat, solve_cp_sat as solve_cp_sat
from ._formulations import (
    big_m_model as big_m_model,
    bounded_formulation as bounded_formulation,
    disjunctive_model as disjunctive_model,
    pair_limit as pair_limit,
)
from ._highs import (
    Floats as Floats,
    Solver as Solver,
    Status as Status,
    option_texts as option_texts,
)
from ._hooks import hooks as hooks
from ._outside import SolverFailure as SolverFailure, Stopped as Stopped, poll as poll
from ._schedules import (
    exact_starts as exact_starts,
    greedy_makespan as greedy_makespan,
    greedy_starts as greedy_starts,
    latest_ends as latest_ends,
    may_be_infeasible as may_be_infeasible,
    options_from as options_from,
    starts_in_order as starts_in_order,
)
from ._solutions import schedule_of as schedule_of
