"""Job-shop lower bounds and optima, with certificates that a small checker verifies.

The names in `__all__`, here and in a subpackage, are public. Modules and attributes that begin
with an underscore are private.
"""

from typing import Any

from jsbound._stub import attach_stub
from jsbound.core import renderers as _renderers
from jsbound.models import hooks as _hooks

__getattr__, __dir__ = attach_stub(__name__)
# `from jsbound import *` must not replace a program's own `models` or `instances`.
__all__ = sorted(set(__dir__()) - {"__version__", "cuts", "instances", "models"})


def _svg(result: Any) -> str:
    from jsbound.report import picture

    return picture(result, "svg").decode()


def _add_pool(*arguments: Any) -> int:
    from jsbound.solver import add_pool

    return add_pool(*arguments)


_renderers["svg"] = _svg
_hooks["add_pool"] = _add_pool
