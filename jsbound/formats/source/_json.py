"""JSON, with its numbers kept as text, and the choice among the syntaxes of nested lists."""

import contextlib
import json
import re
from collections import Counter
from itertools import chain, islice
from operator import itemgetter
from typing import Any

import numpy as np

from jsbound.core import InputError
from jsbound.formats.source._ampl import is_ampl, parse_ampl
from jsbound.formats.source._cells import cell_text
from jsbound.formats.source._grid import Table
from jsbound.formats.source._limits import MAX_DEPTH, too_deep
from jsbound.formats.source._literals import Document, is_literal, parse_literals
from jsbound.formats.source._source import Place, Source, quoted

_MOST_KEYS = 200
"""With more, the keys are names and not fields."""

_COMMENT = re.compile(r"^[ \t]*(?:#|//).*", re.MULTILINE)
_BEGINS = re.compile(r"(?:\s|(?:#|//).*\n)*+(?:\{|\[\s*[\[{\]])")
_NOT_MARKS = bytes(set(range(256)) - set(b'"[]{}'))
_STEPS = bytes.maketrans(b"[{]}", b"\x01\x01\xff\xff")


def _is_json(text: str) -> bool:
    return bool(_BEGINS.match(text))


def parse_document(source: Source, text: str) -> Document | None:
    """The lists and dicts of a text in any syntax that has them."""
    if _is_json(text):
        try:
            return Document(_parse_json(source, text), "json", "\n".join(_comments(text)))
        except InputError as error:
            if not isinstance(error.__cause__, json.JSONDecodeError):
                raise
            try:
                return parse_literals(source, text)
            except InputError:
                if re.search(r'"\s*:', text) and not re.search(r"[('#]", text):
                    raise error from None
                raise
    if is_ampl(text):
        return parse_ampl(source, text)
    return parse_literals(source, text) if is_literal(text) else None


def _comments(text: str) -> list[str]:
    return _COMMENT.findall(text) if "#" in text or "//" in text else []


def _parse_json(source: Source, text: str) -> Any:
    """Numbers stay text, so that they can be read exactly."""

    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        record = dict(pairs)
        if len(record) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise source.error(None, f"an object has the key {quoted(key)} twice")
        return record

    if "#" in text or "//" in text:
        text = _COMMENT.sub("", text)
    _check_depth(source, text)
    try:
        return json.loads(
            text,
            parse_int=str,
            parse_float=str,
            parse_constant=str,
            object_pairs_hook=without_repeats,
        )
    except json.JSONDecodeError as error:
        cut = "; the file may be cut off" * (not text.rstrip().endswith(("}", "]")))
        raise source.error(error.lineno, f"this is not valid JSON ({error.msg}){cut}") from error


def table_of_records(source: Source, records: object, text: str, format: str) -> Table:
    if not (isinstance(records, list) and records and all(type(r) is dict for r in records)):
        raise source.error(None, "expected a list with an object for each operation")
    titles, columns = _columns(records)
    if not 0 < len(titles) <= _MOST_KEYS:
        raise source.error(None, f"the operations have {len(titles)} different keys")

    def place(index: int) -> Place:
        keys = list(islice(re.finditer(rf'"{re.escape(titles[0])}"\s*:', text), len(records) + 1))
        if len(keys) != len(records) or text.count("\n") < len(records):
            return f"record {index + 1}"
        return text.count("\n", 0, keys[index].start()) + 1

    return Table(format, titles, columns, place)


def _check_depth(source: Source, text: str) -> None:
    """Python's parser recurses once per level."""
    if "\\" in text:
        text = re.sub(r"\\.", "", text)
    marks = text.encode(errors="replace").translate(None, _NOT_MARKS)
    brackets = b"".join(marks.replace(b'""', b"").split(b'"')[::2])
    steps = np.frombuffer(brackets.translate(_STEPS), np.int8)
    if steps.cumsum(dtype=np.int32).max(initial=0) > MAX_DEPTH:
        raise too_deep(source)


def _columns(records: list[dict[str, Any]]) -> tuple[list[str], list[list[str]]]:
    titles, columns = list(records[0]), None
    if set(map(len, records)) == {len(titles)}:  # most often, all have the same keys
        with contextlib.suppress(KeyError):
            columns = [list(map(itemgetter(title), records)) for title in titles]
    if columns is None:
        titles = list(dict.fromkeys(chain.from_iterable(records)))
        columns = [[record.get(title) for record in records] for title in titles[:_MOST_KEYS]]
    return titles, [c if set(map(type, c)) == {str} else list(map(cell_text, c)) for c in columns]
