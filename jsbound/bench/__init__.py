"""Benchmarks: `_peer.py` times the solver beside CP-SAT, and `_heuristics.py` ranks heuristics."""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.bench._heuristics import compare_heuristics, heuristics_json, heuristics_text
    from jsbound.bench._peer import Settings, compare, compare_on, identity
    from jsbound.bench._reference import read_reference
    from jsbound.bench._report import as_text, require_ending, write_report
    from jsbound.bench._results import read_results, write_results
    from jsbound.bench._rows import to_json
else:
    __getattr__ = load_on_use(__name__)
