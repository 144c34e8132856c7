"""The rules of a certificate, a file each: its replay, which leaves reasons, and its explanation.

Arcs, the machine rules and nogoods run at nearly every change, and are built into the loop of
`_fixpoint.py`. Options are built into the state. Every other is a `Rule`, as `_rule.py` defines it,
and is listed here.
"""

from jsbound.core import BASIC_FEATURES
from jsbound.plain.rules._arcs import push, want_before_push
from jsbound.plain.rules._capacities import CAPACITIES
from jsbound.plain.rules._cycles import CYCLES
from jsbound.plain.rules._families import FAMILIES
from jsbound.plain.rules._idle import IDLENESS
from jsbound.plain.rules._lags import LAGS, want_before_lag
from jsbound.plain.rules._machine import machine_rules, refute_on_row
from jsbound.plain.rules._nogoods import unit_nogood, use_nogood
from jsbound.plain.rules._options import refute_options, want_emptiness
from jsbound.plain.rules._pairs import PAIRS
from jsbound.plain.rules._rule import Tables, explanation_of, replay_of, tables_for
from jsbound.plain.rules._slots import new_slots
from jsbound.plain.rules._sums import SUMS
from jsbound.plain.rules._workload import WORKLOAD

RULES = (WORKLOAD, IDLENESS, SUMS, LAGS, PAIRS, CAPACITIES, FAMILIES, CYCLES)
FEATURES = (*BASIC_FEATURES, *dict.fromkeys(name for rule in RULES for name in rule.features))
"""Those that plain proofs know."""
replay_listed, explain_listed = replay_of(RULES), explanation_of(RULES)
