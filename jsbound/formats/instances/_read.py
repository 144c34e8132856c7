"""Read an instance, telling the formats apart by content."""

import os
import re
from collections.abc import Iterable
from itertools import pairwise

from jsbound.core import InputError, Instance
from jsbound.formats.instances._json import read_json
from jsbound.formats.instances._matrices import read_matrices
from jsbound.formats.instances._operation_rows import ROLES, read_table
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.source import (
    READABLE,
    Options,
    Source,
    Table,
    candidates,
    decode,
    delimited_table,
    is_json,
    is_workbook,
    load_bytes,
    quoted,
    read_sheet,
    source_at,
    unpack,
)
from jsbound.runtime import PathLike

_JSON = ("jsplib", "job-shop-lib")
_TIMES = re.compile(r"\d[ \t;,|]*\n\s*Times[ \t;,|:]*\n")
_TABLES = ("csv", "tsv", "xlsx")


def read(
    file: PathLike,
    *,
    format: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    ignore_columns: Iterable[str] = (),
) -> Instance:
    """Read an instance from a path, from `FILE:NAME` or `FILE:NUMBER`, or from `-`.

    The format, the encoding and the decimal mark (`.` or `,`) are told from the content unless
    they are given. A column that would change the problem, such as due dates, is refused unless
    it is in `ignore_columns`. `Instance.reading` says how the file was read.
    """
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"expected the path of a file, not {type(file).__name__}")
    if format is not None and format not in READABLE:
        raise InputError(f"unknown format {format!r}; choose from {', '.join(READABLE)}")
    source, path = source_at(file)
    ignored = (ignore_columns,) if isinstance(ignore_columns, str) else tuple(ignore_columns)
    source.options = Options(
        format=format, encoding=encoding, decimal=decimal, ignore_columns=ignored
    )
    return parse(source, load_bytes(source, path), None if path == "-" else os.path.realpath(path))


def parse(source: Source, data: bytes, path: str | None = None) -> Instance:
    shop = _parsed_shop(source, unpack(source, data))
    if source.picks:
        source.pick("instance", [shop.name or source.stem])
    if source.picks:
        raise source.error(
            None, f"it holds one instance, and none called {quoted(source.picks[0])}"
        )
    return shop.instance(source, path)


def _parsed_shop(source: Source, data: bytes) -> ParsedShop:
    format = source.options.format
    if is_workbook(data):
        text = read_sheet(source, data, ROLES)
        if isinstance(text, Table):
            return read_table(source, text)
    elif format == "xlsx":
        raise source.error(None, "it is not an xlsx workbook")
    else:
        text = decode(source, data)
    if format in _JSON or (format is None and is_json(text)):
        return read_json(source, text)
    # Taillard's titles speak of jobs, machines and time too.
    tabular = format in _TABLES or (format is None and not _TIMES.search(text, 0, 2000))
    if tabular and (table := delimited_table(source, text, ROLES)):
        return read_table(source, table)
    if format in _TABLES:
        raise _incomplete_header(source, text) or _unrecognised(source, text)
    try:
        shop = read_matrices(source, text)
    except InputError as error:
        raise (None if format else _incomplete_header(source, text)) or error from None
    if shop is None:
        raise _incomplete_header(source, text) or _unrecognised(source, text)
    return shop


def _incomplete_header(source: Source, text: str) -> InputError | None:
    """The complaint about a table whose header names some of the three roles."""
    lines = [line[:2000] for line in text[:20_000].split("\n")[:30]]
    for number, (line, below) in enumerate(pairwise(lines), 1):
        for delimiter in "\t;,":
            titles = line.split(delimiter)
            missing = [role for role in ROLES if not candidates(titles, role)]
            if 0 < len(missing) < 3 and len(titles) == len(below.split(delimiter)) > 1:
                found = ", ".join(quoted(title.strip()) for title in titles[:12])
                return source.error(
                    number,
                    f"no column gives the {' or the '.join(missing)}; the titles are {found}. A "
                    "table needs a row per operation and the columns job, machine and duration",
                )
    return None


def _unrecognised(source: Source, text: str) -> InputError:
    first = re.search(r"\S.{0,60}", text)
    return source.error(
        text.count("\n", 0, first.start()) + 1 if first else None,
        "expected the numbers of jobs and machines, JSON, or a header with the columns job, "
        f"machine and duration, but the file begins {quoted(first[0] if first else '')}",
    )
