"""Tabu search (`_tabu.py`), and what builds on it: path relinking, a population, and sweeps."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.heuristics.tabu._population import evolve
    from jsbound.heuristics.tabu._sweep import sweep
else:
    __getattr__ = load_on_use(__name__)
