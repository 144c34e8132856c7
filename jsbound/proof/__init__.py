"""Writing certificates, and reading them back to resume. Begin with `_writer.py`.

docs/specifications/certificate.md specifies the format.
"""

from jsbound.proof._excerpt import excerpt
from jsbound.proof._file import make_way
from jsbound.proof._linear import Term, linear_body
from jsbound.proof._nodes import (
    CLOSED,
    FIRST_ROOM,
    FIRST_SPLIT,
    MAX_DEPTH,
    MAX_NOGOOD_ROWS,
    MAX_SPLIT_BYTES,
    OPEN,
    Bytes,
    get_number,
    most_splits,
    nogoods_of,
    put_split,
)
from jsbound.proof._packing import Packed, pack
from jsbound.proof._pieces import Piece, outline_of
from jsbound.proof._prices import MOST_BREAKPOINTS, Prices, prices_in
from jsbound.proof._records import certificate_of, job_shop_headers
from jsbound.proof._saved import Saved
from jsbound.proof._writer import Proof
