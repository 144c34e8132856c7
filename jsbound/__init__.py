"""Job-shop lower bounds and optima, with certificates that a small checker verifies.

The names in `__all__`, here and in a subpackage, are public. Modules and attributes that begin
with an underscore are private.
"""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use
from jsbound.core import __version__ as __version__
from jsbound.core import renderers as _renderers

if TYPE_CHECKING:
    from jsbound.core import (
        InputError,
        Instance,
        Job,
        Operation,
        Progress,
        Result,
        Schedule,
        Verdict,
    )
    from jsbound.formats import read, write, write_schedule
    from jsbound.instances import load
    from jsbound.report import write_report
    from jsbound.solver import (
        check,
        compare_cuts,
        expand,
        heuristic,
        lower_bound,
        solve,
        solve_many,
    )
else:
    __getattr__ = load_on_use(__name__)

__all__ = [
    "InputError",
    "Instance",
    "Job",
    "Operation",
    "Progress",
    "Result",
    "Schedule",
    "Verdict",
    "check",
    "compare_cuts",
    "expand",
    "heuristic",
    "load",
    "lower_bound",
    "read",
    "solve",
    "solve_many",
    "write",
    "write_report",
    "write_schedule",
]


def _svg(result: "Result") -> str:
    from jsbound import report

    return report.picture(result, "svg").decode()


_renderers["svg"] = _svg


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
