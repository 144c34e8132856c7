"""Job-shop lower bounds and optima, with certificates that a small checker verifies.

The names in `__all__`, here and in a subpackage, are public. Modules and attributes that begin
with an underscore are private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jsbound.core._version import __version__ as __version__

if TYPE_CHECKING:
    from jsbound.core._errors import InputError
    from jsbound.core._instance import Instance
    from jsbound.core._result import Progress, Result
    from jsbound.core._schedule import Schedule
    from jsbound.core._verdict import Verdict
    from jsbound.formats._read import read
    from jsbound.formats._schedules import write_schedule
    from jsbound.formats._write import write
    from jsbound.instances._catalogue import load
    from jsbound.report._report import write_report
    from jsbound.solver._bound import lower_bound
    from jsbound.solver._check import check
    from jsbound.solver._compare import compare_cuts
    from jsbound.solver._heuristic import heuristic
    from jsbound.solver._solve import solve

__all__ = [
    "InputError",
    "Instance",
    "Progress",
    "Result",
    "Schedule",
    "Verdict",
    "check",
    "compare_cuts",
    "heuristic",
    "load",
    "lower_bound",
    "read",
    "solve",
    "write",
    "write_report",
    "write_schedule",
]

# Names load on first use, so that `jsbound --help` does not wait for numba.
_HOMES = {
    "InputError": "core._errors",
    "Instance": "core._instance",
    "Progress": "core._result",
    "Result": "core._result",
    "Schedule": "core._schedule",
    "Verdict": "core._verdict",
    "check": "solver._check",
    "compare_cuts": "solver._compare",
    "lower_bound": "solver._bound",
    "solve": "solver._solve",
    "load": "instances._catalogue",
    "heuristic": "solver._heuristic",
    "read": "formats._read",
    "write": "formats._write",
    "write_schedule": "formats._schedules",
    "write_report": "report._report",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> Any:
        if name not in _HOMES:
            raise AttributeError(f"module 'jsbound' has no attribute {name!r}")
        return getattr(import_module(f"jsbound.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
