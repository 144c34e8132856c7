from . import cuts as cuts, instances as instances, models as models
from .core import (
    InputError as InputError,
    Instance as Instance,
    Job as Job,
    Operation as Operation,
    Progress as Progress,
    ReadWarning as ReadWarning,
    Result as Result,
    Schedule as Schedule,
    Verdict as Verdict,
    __version__ as __version__,
)
from .formats import read as read, write as write, write_schedule as write_schedule
from .instances import load as load
from .report import write_report as write_report
from .solver import (
    check as check,
    check_many as check_many,
    compare_cuts as compare_cuts,
    expand as expand,
    export as export,
    heuristic as heuristic,
    lower_bound as lower_bound,
    read_result as read_result,
    solve as solve,
    solve_many as solve_many,
)
