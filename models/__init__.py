"""The job shop as Pyomo models, which you may extend and solve like any other."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from jsbound.models._formulations import big_m_model, disjunctive_model

__all__ = ["big_m_model", "disjunctive_model"]

if not TYPE_CHECKING:
    # Names load on first use, so that the CP-SAT model does not wait for Pyomo.
    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module 'jsbound.models' has no attribute {name!r}")
        return getattr(import_module("jsbound.models._formulations"), name)
