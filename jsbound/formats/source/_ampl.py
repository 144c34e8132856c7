"""AMPL data, which GLPK and Pyomo read too. An indexed parameter becomes a dict by its indices."""

import re
from collections.abc import Iterable, Iterator
from typing import Any

from jsbound.formats.source._cells import Listed
from jsbound.formats.source._literals import Document
from jsbound.formats.source._source import Source, counted, quoted

_BEGINS = re.compile(r"(?m)^\s*(?:param\b[^;=]{0,2000}|set\s+\w+\s*):=")
_COMMENT = re.compile(r"#[^\n]*|/\*.*?\*/", re.DOTALL)
_TOKEN = re.compile(r""":=|\(tr\)|[:\[\]]|"[^"\n]*"|'[^'\n]*'|[^\s:,()\[\]]+""")


def is_ampl(text: str) -> bool:
    return bool(_BEGINS.search(text, 0, 2**16))


def parse_ampl(source: Source, text: str) -> Document:
    words = "\n".join(_COMMENT.findall(text))
    *statements, rest = _COMMENT.sub(lambda c: "\n" * c[0].count("\n"), text).split(";")
    named: dict[str, Any] = {}
    line = 1
    for statement in [*statements, rest]:
        place = line + statement[: len(statement) - len(statement.lstrip())].count("\n")
        line += statement.count("\n")
        tokens = [token.strip("\"'") for token in _TOKEN.findall(statement)]
        if tokens in ([], ["data"], ["end"]):
            continue
        if statement is rest:
            raise source.error(place, "this statement has no closing ; so the file may be cut off")
        try:
            found = _statement(tokens, statement)
        except ValueError as error:
            raise source.error(place, str(error)) from None
        if twice := found.keys() & named.keys():
            raise source.error(place, f"{quoted(twice.pop())} is given twice")
        named |= found
    return Document(named, "ampl", words)


def _statement(tokens: list[str], text: str) -> dict[str, Any]:
    if tokens[0] not in ("set", "param") or ":=" not in tokens[2:]:
        raise ValueError("expected `set` or `param` with data; keep only the data section")
    head, body = tokens[1 : tokens.index(":=")], tokens[tokens.index(":=") + 1 :]
    if tokens[0] == "set":
        tuples = re.findall(r"\(([^()]*)\)", text)
        return {" ".join(head): [re.findall(r"[^\s,'\"]+", t) for t in tuples] or body}
    if "default" in head:
        at = head.index("default")
        if head[at + 1 : at + 2] != ["0"]:
            raise ValueError("a default other than 0 is not supported; write the values out")
        del head[at : at + 2]
    if head[:1] == [":"]:  # several parameters side by side, perhaps after the name of their set
        names = head[len(head) - head[::-1].index(":") :]
        entries = _entries(body, len(names), text)
        return {name: {key: row[i] for key, row in entries.items()} for i, name in enumerate(names)}
    if not head:
        raise ValueError("the parameter has no name")
    if ":" in head:
        return {head[0]: _matrix(head[head.index(":") + 1 :], body, "(tr)" in head)}
    if len(body) == 1:
        return {head[0]: body[0]}
    return {head[0]: {key: row[0] for key, row in _entries(body, 1, text).items()}}


def _matrix(columns: list[str], body: list[str], transposed: bool) -> dict[str, str]:
    if ":" in body or ":=" in body or len(body) % (len(columns) + 1):
        raise ValueError(f"each row needs a label and {counted(len(columns), 'value')}")
    rows = [body[at : at + len(columns) + 1] for at in range(0, len(body), len(columns) + 1)]
    return _unique(
        (Listed((column, row) if transposed else (row, column)), "" if cell == "." else cell)
        for row, *cells in rows
        for column, cell in zip(columns, cells, strict=True)
    )


def _entries(body: list[str], values: int, text: str) -> dict[str, list[str]]:
    """Rows of one or two indices and so many values. Only the line breaks tell how many indices."""
    if "*" in body:
        body = list(_without_slices(body, values))
        widths = [values + 2]
    elif "[" in body:
        widths = [body.index("]") - body.index("[") - 1 + values]
        body = [token for token in body if token not in ("[", "]")]
    else:
        lines = [len(_TOKEN.findall(line)) for line in text.partition(":=")[2].split("\n")]
        widths = [w for w in (values + 2, values + 1) if not any(count % w for count in lines)]
        if len(widths) > 1:  # a value per job names no job twice
            firsts = body[:: values + 1]
            widths = widths[len(set(firsts)) == len(firsts) :][:1]
    if not widths or widths[0] <= values or len(body) % widths[0]:
        raise ValueError(f"each entry needs one or two indices and {counted(values, 'value')}")
    rows = [body[at : at + widths[0]] for at in range(0, len(body), widths[0])]
    return _unique(
        (
            row[0] if len(row) == values + 1 else Listed(row[:-values]),
            ["" if cell == "." else cell for cell in row[-values:]],
        )
        for row in rows
    )


def _without_slices(body: list[str], values: int) -> Iterator[str]:
    """`[A,*] 1 5 2 7` is short for `A 1 5 A 2 7`."""
    for part in " ".join(body).split("[")[1:]:
        template, _, rest = (side.split() for side in part.partition("]"))
        if len(template) != 2 or template.count("*") != 1 or len(rest) % (values + 1):
            raise ValueError("a slice needs two indices, of which one is *")
        for at in range(0, len(rest), values + 1):
            yield from (rest[at] if index == "*" else index for index in template)
            yield from rest[at + 1 : at + 1 + values]


def _unique(entries: Iterable[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in entries:
        if key in found:
            raise ValueError(f"the entry {quoted(key)} is given twice")
        found[key] = value
    return found
