"""Tabu search, and what builds on it.

- `_search.py`: the loop, which is the place to begin. `_tabu.py` makes it a method.
- `_job_shop_neighbourhood.py`, `_shop_neighbourhood.py`: its moves. The graph of a shop with
  features is in `_shop_graph.py`, `_shop_paths.py` and `_shop_moves.py`. `_units.py` turns
  capacities into options for it.
- `_relinking.py`, `_population.py`: path relinking, and the population that `auto` evolves.
- `_flow.py`: that population's members where the order of whole jobs matters most.
- `_windows.py`: its members that the exact search makes, a time window at a time.
- `_shop_relinking.py`: its members in a shop with features.
- `_sweep.py`: one stretch of time after another, for large job shops.
"""

from jsbound.heuristics.tabu._population import evolve
from jsbound.heuristics.tabu._sweep import sweep
from jsbound.heuristics.tabu._tabu import improve_best
