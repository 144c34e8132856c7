"""Everything that finds schedules. `_registry.py` lists the methods; `_auto.py` is the default.

Each paper has a file or a folder. Their local searches share the disjunctive graph of `graph`.
"""

from jsbound.heuristics._registry import anneals, generator, handles, parameters_by_method
