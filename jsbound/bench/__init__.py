"""Benchmarks of three kinds, each with a table (`_table.py`).

`_peer.py` times the solver beside CP-SAT, `_heuristics.py` ranks heuristics, and `_searches.py`
counts the nodes of Applegate and Cook's searches.
"""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.bench._heuristic_runs import Run
    from jsbound.bench._heuristics import StopAt, compare_heuristics
    from jsbound.bench._heuristics_report import heuristics_table
    from jsbound.bench._peer import Settings, compare, compare_on, identity
    from jsbound.bench._peer_report import peer_table
    from jsbound.bench._peer_rows import Row, to_json
    from jsbound.bench._reference import Reference, read_reference
    from jsbound.bench._results import read_results, write_results
    from jsbound.bench._searches import SearchRow, compare_searches, searches_table
    from jsbound.bench._table import Table, require_ending
else:
    __getattr__ = load_on_use(__name__)
