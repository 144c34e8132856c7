from ._arguments import worker_count as worker_count
from ._batch import Batch as Batch
from ._batch_tasks import Entry as Entry
from ._check import check as check, examine as examine
from ._check_many import check_many as check_many
from ._compare_cuts import (
    CutComparison as CutComparison,
    CutEntry as CutEntry,
    compare_cuts as compare_cuts,
)
from ._compare_solvers import SolverSummary as SolverSummary, summary_of as summary_of
from ._compile import compile_ahead as compile_ahead
from ._expand import Expansion as Expansion, Unproved as Unproved, expand as expand
from ._export import add_pool as add_pool, export as export
from ._heuristic import heuristic as heuristic
from ._identity import fingerprint_of as fingerprint_of, name_warning as name_warning
from ._lower_bound import lower_bound as lower_bound
from ._provenance import provenance as provenance
from ._read_result import read_result as read_result, result_of as result_of
from ._scoring import Scorer as Scorer
from ._solve import solve as solve
from ._solve_many import (
    UNFINISHED as UNFINISHED,
    FileStems as FileStems,
    ProofPaths as ProofPaths,
    new_batch as new_batch,
    solve_many as solve_many,
)
