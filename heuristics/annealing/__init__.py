"""Simulated annealing, which `auto` runs beside tabu search in shops with a choice of machines.

Tabu search follows one critical path. Where the machines are evenly loaded, nearly every path is
critical, and no single move shortens them all. Annealing sees each of them in its energy.

- `_graph.py`: a selection with a cut through it, which is the place to begin.
- `_energy.py`: what a move is judged by. `_moves.py`: the moves at the cut.
- `_sweep.py`: the loop, which takes the cut back and forth.
- `_cycles.py`: how hot and how long, and which schedule goes on.
- `_loads.py`: for shops whose best schedules fill every machine to the tick.
"""

from jsbound.heuristics.annealing._cycles import Annealer, suits_annealing
