"""Strict readers of the published formats, which look at no prose, and the writers."""

from jsbound.formats.published._flat import flat_text
from jsbound.formats.published._flexible import assembly, flexible, jsplib_flexible, options_in
from jsbound.formats.published._job_shops import (
    is_open_shop,
    no_header,
    of_pairs,
    rewrapped,
    size_of,
    standard,
    taillard_halves,
    without_ends,
)
from jsbound.formats.published._writers import WRITERS, cannot_hold, meaning_of
