"""Read an instance: decode the file's syntax, then interpret what it decodes to.

| Decodes to          | From                                        | Interpreted in       |
|---------------------|---------------------------------------------|----------------------|
| A table with titles | CSV, TSV, a sheet, a data frame             | `_operation_rows.py` |
| Lists and names     | JSON, Python, MiniZinc, AMPL, numpy, sheets | `_documents.py`      |
| Rows of numbers     | Other text                                  | `_number_rows.py`    |

A misread file would get a valid certificate for the wrong problem. So everything in a file is used,
shown to be harmless or refused, and a file that fits two readings is refused.
"""

import contextlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from jsbound.core import InputError, Instance
from jsbound.formats.instances._batches import rest_of_batch
from jsbound.formats.instances._documents import read_document
from jsbound.formats.instances._job_rows import job_header, read_job_rows, read_route_lines
from jsbound.formats.instances._leftovers import waiver
from jsbound.formats.instances._number_rows import has_header, read_number_rows
from jsbound.formats.instances._operation_rows import ROLES, read_table
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._times import calendar_of
from jsbound.formats.instances._titled import rows_in, titled_matrices
from jsbound.formats.instances._words import Ambiguous, matrix_role
from jsbound.formats.source import (
    NUMBER,
    Options,
    Row,
    Several,
    Sheet,
    Source,
    Table,
    array_shapes,
    arrays_of,
    batch_size,
    candidates,
    choose_sheet,
    decode,
    delimited_table,
    feature_of,
    header_with,
    is_arrays,
    is_date,
    is_frame,
    is_workbook,
    meant,
    opened,
    parse_arrays,
    parse_document,
    quoted,
    rows_of,
    sheets_of,
    side_header,
    source_at,
    table_in,
    table_of_frame,
    text_of,
    unpack,
)
from jsbound.runtime import PathLike

_TIMES = re.compile(r"\d[ \t;,|]*\n\s*Times[ \t;,|:]*\n")
_TABLES = ("csv", "tsv", "xlsx")
_DOCUMENTS = ("json", "jsplib", "job-shop-lib", "python", "minizinc", "ampl")


def read(
    file: PathLike | Any,
    *,
    format: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    ignore_columns: Iterable[str] = (),
    columns: Mapping[str, str] | Iterable[tuple[str, str]] = (),
    start: str | date | None = None,
    unit: str | None = None,
    objective: str | None = None,
) -> Instance:
    """Read an instance from a path, `FILE:NAME`, `FILE:NUMBER`, `-`, or a pandas or polars frame.

    The format, the encoding and the decimal mark (`.` or `,`) are told from the content unless
    they are given. `columns` maps a role to the title that has it, as in `{"duration": "Effort"}`.
    A column that jsbound does not model, such as set-up times, is refused unless it is in
    `ignore_columns`. Calendar dates need the `start` of the plan and the `unit` of the durations.
    `objective` is `makespan` or `lateness`. `Instance.reading` says how the file was read.
    """
    options = _options(format, encoding, decimal, ignore_columns, columns, start, unit, objective)
    if is_frame(file):
        source, table = Source("the data frame", options=options), table_of_frame(file)
        if not (table.columns and table.columns[0]):
            raise source.error(None, "it is empty")
        return _finished(source, read_job_rows(source, table) or read_table(source, table), None)
    return parse(*_loaded(file, options))


def read_all(file: PathLike, **keywords: Any) -> Iterator[Instance]:
    """Every instance of a file in order, with the keywords of `read`. It is decoded once."""
    source, data, path = _loaded(file, _options(**keywords))

    def instance(*picks: str) -> Instance:
        return parse(
            replace(source, picks=[*source.picks, *picks], notes=[*source.notes]), data, path
        )

    try:
        first = instance()
    except Several as several:
        if not (count := several.count):
            raise
    else:
        yield first
        return
    yield (first := instance("#1"))
    quick = rest_of_batch(source, first, arrays_of(source, data)) if is_arrays(data) else None
    yield from quick or (instance(f"#{number}") for number in range(2, count + 1))


def is_batch_file(file: PathLike) -> bool:
    """Whether it is a numpy file of several instances, of which the user has not chosen one."""
    source, path = source_at(file)
    if source.picks or not os.path.isfile(path):
        return False
    with opened(source, path) as stream:
        return (batch_size(array_shapes(stream)) or 0) > 1


def _options(
    format: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    ignore_columns: Iterable[str] = (),
    columns: Mapping[str, str] | Iterable[tuple[str, str]] = (),
    start: str | date | None = None,
    unit: str | None = None,
    objective: str | None = None,
) -> Options:
    return Options(
        format=format,
        encoding=encoding,
        decimal=decimal,
        ignore_columns=(ignore_columns,) if isinstance(ignore_columns, str) else (*ignore_columns,),
        columns=tuple(columns.items() if isinstance(columns, Mapping) else columns),
        start=None if start is None else str(start),
        unit=unit,
        objective=objective,
    )


def _loaded(file: PathLike, options: Options) -> tuple[Source, bytes, str | None]:
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"expected the path of a file or a data frame, not {type(file).__name__}")
    source, path = source_at(file)
    source.options = options
    with _within_memory(source), opened(source, path) as stream:
        return source, unpack(source, stream), None if path == "-" else os.path.realpath(path)


@contextlib.contextmanager
def _within_memory(source: Source) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise source.error(None, "it is past the limit of the memory that is free") from None


def parse(source: Source, data: bytes, path: str | None = None) -> Instance:
    """From the bytes of a file that is not an archive."""
    try:
        with _within_memory(source):
            shop = _interpreted(source, data)
    except InputError as error:
        if source.encoding_doubt:
            raise InputError(f"{error}. Also, {source.encoding_doubt}") from None
        raise
    return _finished(source, shop, path)


def _finished(source: Source, shop: ParsedShop, path: str | None) -> Instance:
    if source.picks:
        source.pick("instance", [shop.name or source.stem])
    if source.picks:
        cause = f"it holds one instance, and none called {quoted(source.picks[0])}"
        raise source.error(None, cause)
    for role, title in source.options.columns:
        if title not in source.titles_found:
            raise source.error(None, f"there is no column {quoted(title)} to give the {role}")
    instance = shop.instance(source, path, calendar_of(source))
    if source.encoding_doubt and not "".join(instance.job_names + instance.machine_names).isascii():
        raise source.error(None, source.encoding_doubt)
    return instance


def _interpreted(source: Source, data: bytes) -> ParsedShop:
    if is_workbook(data):
        return _from_workbook(source, sheets_of(source, data))
    if source.options.format == "xlsx":
        raise source.error(None, "it is not an xlsx workbook")
    if is_arrays(data):
        return read_document(source, parse_arrays(source, data))
    text = decode(source, data)
    if source.options.format not in _TABLES and (
        document := source.once("document", lambda: parse_document(source, text))
    ):
        return read_document(source, document, text)
    if source.options.format in (*_DOCUMENTS, "numpy"):
        raise source.error(None, f"it is not in the format {source.options.format}")
    return _from_text(source, text)


def _from_text(source: Source, text: str) -> ParsedShop:
    only_tables = source.options.format in _TABLES
    # Taillard's titles speak of jobs, machines and time too.
    if only_tables or not _TIMES.search(text, 0, 2000):
        if table := delimited_table(source, text, header_with(source, *ROLES)):
            return read_job_rows(source, table) or read_table(source, table)
        if shop := _from_job_rows(source, text):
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
    return _from_titled(source, [("", rows_in(text))])


def _from_job_rows(source: Source, text: str) -> ParsedShop | None:
    try:
        table = delimited_table(trial := replace(source, notes=[]), text, job_header(source))
    except InputError:
        return None  # prose about jobs, above rows of numbers
    if shop := table and read_job_rows(source, table):
        shop.notes += trial.notes
    return shop


def _from_titled(source: Source, parts: list[tuple[str, Iterable[Row]]]) -> ParsedShop | None:
    document = titled_matrices(source, parts)
    return document and read_document(source, document)


def _from_workbook(source: Source, sheets: dict[str, Sheet]) -> ParsedShop:
    header, wide = header_with(source, *ROLES), job_header(source)
    has_table = any(header(cells) for s in sheets.values() for _, cells in rows_of(s[:200]))
    roles = {matrix_role(name) for name in sheets}
    titled = any(
        matrix_role(" ".join(c)) == "times"
        for s in sheets.values()
        for _, c in rows_of(s[:3])
        if sum(map(bool, c)) == 1
    )
    if (
        not (has_table or source.picks)
        and len(sheets) > 1
        and ({"times", "machines"} <= roles or titled)
    ):
        parts = [
            (name, (Row(*row) for row in rows_of(sheet)))
            for name, sheet in sheets.items()
            if meant(source, name)
        ]
        if shop := _from_titled(source, [*parts]):
            return shop
    name = choose_sheet(
        source,
        sheets,
        [header, lambda cells: [] if side_header(cells) and len(cells) < 5 else wide(cells)],
    )
    sides = {other: _side_table(source, other, sheets[other]) for other in sheets if other != name}
    if unused := [quoted(other) for other, table in sides.items() if table is None]:
        source.note(f"sheet {quoted(name)} was read, and not {', '.join(unused)}")
    others = [table for table in sides.values() if table]
    if table := table_in(source, rows_of(sheets[name]), header, "xlsx"):
        table.others += others
        return read_job_rows(source, table) or read_table(source, table)
    with contextlib.suppress(InputError):
        table = table_in(source, rows_of(sheets[name]), wide, "xlsx")
    if table and (shop := read_job_rows(source, replace(table, others=table.others + others))):
        return shop
    for other in others:
        cause = f"the sheet {quoted(other.name)} can only go with a table of operations"
        raise source.error(None, f"{cause}. {waiver(other.name)}")
    format = None if source.options.format == "xlsx" else source.options.format
    source.options = replace(source.options, format=format)
    return _from_text(source, text_of(sheets[name]))


def _side_table(source: Source, name: str, sheet: Sheet) -> Table | None:
    """What another sheet says about the jobs or the machines, unless it is a shop of its own."""
    head = [cells for _, cells in rows_of(sheet[:200])]
    if not meant(source, name) or any(map(header_with(source, *ROLES), head)):
        return None
    feature = feature_of(meant(source, name))
    filled = [cell for cells in head for cell in cells if cell]
    if feature != "downtime" and any(
        candidates(c, "start") and candidates(c, "job") and not any(map(feature_of, c))
        for c in head
    ):
        return None  # an old plan
    table = (
        table_in(source, rows_of(sheet), side_header, "xlsx")
        if any(map(side_header, head[:10])) and len(filled) > 3
        else None
    )
    if table:
        places = table.places
        table.name, table.places = name, lambda row: f"sheet {name}, row {places(row)}"
        table.header_place = f"sheet {name}"
    elif feature and any(NUMBER.fullmatch(cell) or is_date(cell) for cell in filled):
        cause = f"the sheet {quoted(name)} seems to give {feature}, which jsbound cannot read there"
        raise source.error(None, f"{cause}. {waiver(name)}")
    return table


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
