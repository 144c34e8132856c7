"""From the canonical table in `_routing.py` to an instance, with a file per feature."""

from jsbound.formats.tables._instance import instance_of
from jsbound.formats.tables._leftovers import SIMPLE_TABLE, objection, unknown_key, waiver
from jsbound.formats.tables._orders import read_routings
from jsbound.formats.tables._routing import Routing, numbered
from jsbound.formats.tables._shifts import holidays_header, is_of_holidays
from jsbound.formats.tables._side_tables import leave_out_sheet
from jsbound.formats.tables._titled import no_column, read_table
from jsbound.formats.tables._whole_jobs import with_implied_arcs
