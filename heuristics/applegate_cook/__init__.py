"""Applegate and Cook's (1991) heuristics: shifting bottleneck (`_bottle.py`), then shuffle."""
