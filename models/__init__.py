"""Any shop as Pyomo models, which you may extend and solve like any other.

Begin with `_formulations.py`, then `_builder.py` and `_resources.py`. `_highs.py` and `_cpsat.py`
drive the two outside solvers.
"""

from jsbound._stub import attach_stub

__getattr__, __dir__ = attach_stub(__name__)

__all__ = ["big_m_model", "disjunctive_model", "schedule_of"]
