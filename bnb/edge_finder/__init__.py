"""Applegate and Cook's (1991) branch and bound on disjuncts. Begin with `_search.py`."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.bnb.edge_finder._search import EdgeFinder, edge_finder
else:
    __getattr__ = load_on_use(__name__)
