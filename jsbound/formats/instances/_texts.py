"""Text without brackets: a table, rows of numbers, titled matrices, or a route per line."""

import re
from dataclasses import replace
from itertools import pairwise

from jsbound.core import InputError
from jsbound.formats.instances._documents import read_document
from jsbound.formats.instances._job_rows import job_header, read_job_rows
from jsbound.formats.instances._number_rows import has_header, read_number_rows
from jsbound.formats.instances._operation_rows import read_table
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._route_lines import read_route_lines
from jsbound.formats.instances._titled import rows_in, titled_matrices
from jsbound.formats.instances._words import Ambiguous
from jsbound.formats.source import (
    ROLES,
    TABLE_FORMATS,
    Several,
    Source,
    candidates,
    delimited_table,
    header_with,
    meant,
    quoted,
)

_TIMES = re.compile(
    r"\d[ \t;,|]*\n\s*(Times[ \t;,|:]*\n"
    r"|(?i:(processing )?(time|duration)s? [^,;\t\n]*\n[\d\s.]*\n *(machine|rout)\D*\n))"
)
_OF_TABLES = (None, *TABLE_FORMATS, "open-shop", "flow-shop")
_OF_JOB_ROWS = (*_OF_TABLES, "standard", "duration-first", "times-by-machine", "transposed")
"""The formats that a user can name for such a table."""


def read_text(source: Source, text: str) -> ParsedShop:
    format = source.options.format
    only_tables = format in TABLE_FORMATS
    # Taillard's titles speak of jobs, machines and time too.
    may_be_table = only_tables or not _TIMES.search(text, 0, 2000)
    if (
        may_be_table
        and format in _OF_TABLES
        and (table := delimited_table(source, text, header_with(source, *ROLES)))
    ):
        return read_job_rows(source, table) or read_table(source, table)
    if may_be_table and format in _OF_JOB_ROWS and (shop := _from_job_rows(source, text)):
        return shop
    errors: list[InputError] = []
    for reader in (read_number_rows, _from_titled_text, read_route_lines)[only_tables:]:
        trial = replace(source, notes=list(source.notes), picks=list(source.picks))
        try:
            if shop := reader(trial, text):
                vars(source).update(vars(trial))
                return shop
        except InputError as error:
            if isinstance(error, Several) or (isinstance(error, Ambiguous) and has_header(text)):
                raise
            errors.append(error)
    if errors and has_header(text) and not only_tables:
        raise (None if source.options.format else _incomplete_header(source, text)) or errors[0]
    raise _incomplete_header(source, text) or (
        errors[-1] if errors else _unrecognised(source, text)
    )


def _from_titled_text(source: Source, text: str) -> ParsedShop | None:
    document = titled_matrices(source, [("", rows_in(text))])
    return None if document is None else read_document(source, document)


def _from_job_rows(source: Source, text: str) -> ParsedShop | None:
    trial = replace(source, notes=[])
    try:
        table = delimited_table(trial, text, job_header(source))
    except InputError:
        return None  # prose about jobs, above rows of numbers
    shop = None if table is None else read_job_rows(source, table)
    if shop:
        shop.notes += trial.notes
    return shop


def _incomplete_header(source: Source, text: str) -> InputError | None:
    """The complaint about a table whose header names some of the three roles."""
    lines = [line[:2000] for line in text[:20_000].split("\n")[:30]]
    for number, (line, below) in enumerate(pairwise(lines), 1):
        for delimiter in "\t;,":
            titles = line.split(delimiter)
            meanings = [meant(source, title) for title in titles]
            missing = [role for role in ROLES if not candidates(meanings, role)]
            is_header = len(missing) < 3 or (len(titles) > 2 and not re.search(r"\d", line))
            if missing and is_header and len(titles) == len(below.split(delimiter)) > 1:
                found = ", ".join(quoted(title.strip()) for title in titles[:12])
                return source.error(
                    number,
                    f"no column gives the {' or the '.join(missing)}; the titles are {found}. Say "
                    f"which does, as in --column {missing[0]}=TITLE",
                )
    return None


def _unrecognised(source: Source, text: str) -> InputError:
    first = re.search(r"\S.{0,60}", text)
    return source.error(
        text.count("\n", 0, first.start()) + 1 if first else None,
        "expected the numbers of jobs and machines, JSON, or a header with the columns job, "
        f"machine and duration, but the file begins {quoted(first[0] if first else '')}",
    )
