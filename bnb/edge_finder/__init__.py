"""Applegate and Cook's (1991) two branch and bounds on disjuncts.

Begin with `_search.py`, the edge-finder, whose rules are in `_rules.py`. `_simple.py` is the simple
algorithm that it replaced. Both work on `_disjuncts.py`, and `_prove.py` runs either on a board.
"""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.bnb.edge_finder._prove import SEARCHES, edge_finder, prove
    from jsbound.bnb.edge_finder._search import EdgeFinder
else:
    __getattr__ = load_on_use(__name__)
