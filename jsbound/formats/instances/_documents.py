"""An instance from lists and named arrays, whichever syntax or sheet they came from."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import chain
from typing import Any

from jsbound.formats.instances._leftovers import unknown_key
from jsbound.formats.instances._matrices import (
    Matrix,
    of_one_matrix,
    of_two_matrices,
    visits_each_once,
)
from jsbound.formats.instances._named_values import add_named_values, matrix_of
from jsbound.formats.instances._nested import is_own_json, operations_key, table_of_jobs
from jsbound.formats.instances._number_rows import read_number_rows
from jsbound.formats.instances._operation_rows import ROLES, read_table
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._times import settle_unit
from jsbound.formats.instances._words import Words, matrix_role, words_in
from jsbound.formats.source import (
    NUMBER,
    Document,
    Listed,
    Source,
    Table,
    candidates,
    cell_text,
    counted,
    depth_of,
    header_with,
    is_stated,
    meant,
    plain,
    quoted,
    rank_of,
    stated,
    table_in,
    table_of_records,
    whole,
)

_JOBS = re.compile(
    r"(jobs?|orders|routes|routings?)( (data|list|operations|dict))?|data"
    r"|operations|ops|tasks|instance|problem|shop"
)
_COUNTS = [
    re.compile(rf"{letter}|n{short}|((n|nb|nr|no|num|number)( of)? ?)?{thing}s?( count| num)?")
    for letter, short, thing in [("n", "j", "job"), ("m", "m", "mach(ine)?")]
]
_METADATA = ("metadata", "meta", "info", "parameters", "params", "constraints", "extra", "settings")
_DESCRIPTIVE = ("instance", "name", "family", "family_long", "year")
_OBJECTIVES = {
    "makespan": r"(min\w* )?(makespan|c ?max)",
    "lateness": r"(min\w* )?((max\w* )?lateness|l ?max)",
}


def read_document(source: Source, document: Document, text: str = "") -> ParsedShop:
    """`text` serves to find the line of a record."""
    entries = _instances(source, document.value)
    index = source.pick("instance", [name for name, _ in entries])
    name, value = entries[index]
    keys = value if _has_keys(value) else {"data": value}
    said = [
        f"{k} {v}"
        for k, v in _flattened(keys).items()
        if isinstance(v, str) and k not in ("name", "instance")
    ]
    titles = [key for key in keys if matrix_role(key) == "times" or len(key) > 12]
    words = words_in(source, "\n".join([document.words, *said, *map(_spaced, titles)]))
    shop = _Keys(source, keys, words, document.format, text if len(entries) == 1 else "").shop()
    shop.name = name or (f"{source.stem}:{index + 1}" if len(entries) > 1 else "")
    return shop


def _instances(source: Source, value: Any) -> list[tuple[str, Any]]:
    """The name and the content of each instance, most often of only one."""
    if _has_keys(value):
        return [(_name_of(value), value)]
    if not (isinstance(value, list | dict) and value):
        return [("", value)]
    entries = list(value.items()) if isinstance(value, dict) else [("", v) for v in value]
    if all(_is_instance(entry, source.options.format == "flexible") for _, entry in entries):
        return [(key or _name_of(entry), entry) for key, entry in entries]
    nested = [key for key, entry in entries if key and depth_of(entry) > 1]
    if len(nested) == 1 and depth_of(value[nested[0]]) > 2:  # `ft06 = [...]` beside other names
        value = {"data" if key in nested else key: entry for key, entry in entries}
    return [("", value)]


def _name_of(entry: object) -> str:
    names = [entry.get(key) for key in ("instance", "name")] if isinstance(entry, dict) else []
    return next((name for name in names if isinstance(name, str)), "")


def _has_keys(value: object) -> bool:
    """Whether the keys of a dict are parts of an instance, and not the names of jobs."""
    return isinstance(value, dict) and any(
        isinstance(entry, Matrix | list | dict)
        and not isinstance(key, Listed)
        and (_JOBS.fullmatch(plain(key)) or matrix_role(key) == "times")
        for key, entry in value.items()
    )


def _is_instance(entry: Any, flexible: bool) -> bool:
    if not isinstance(entry, dict):
        rows = (
            list(chain.from_iterable(entry))
            if depth_of(entry) == 3 and all(isinstance(r, list) for r in entry)
            else []
        )
        return (
            not flexible
            and bool(rows)
            and all(isinstance(row, list) for row in rows)
            and min(map(len, entry)) > 1
        )
    if any(matrix_role(key) == "times" and depth_of(value) > 1 for key, value in entry.items()):
        return True
    key = operations_key(entry)
    if key and isinstance(entry[key], list) and all(isinstance(r, dict) for r in entry[key]):
        jobs = {cell_text(v) for r in entry[key] for k, v in r.items() if rank_of(k, "job") == 0}
        return len(jobs) > 1 or (key == "data" and bool(jobs))
    return any(
        plain(key).startswith("jobs") and depth_of(value) > 1 for key, value in entry.items()
    )


def _flattened(keys: dict[str, Any]) -> dict[str, Any]:
    """The keys, with those under `metadata` and the like beside them."""
    inner = [v for k, v in keys.items() if plain(k) in _METADATA and isinstance(v, dict)]
    found = {key: value for entries in inner for key, value in _flattened(entries).items()}
    return found | {k: v for k, v in keys.items() if not any(v is entries for entries in inner)}


def _spaced(key: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", key)


class _Keys:
    """The keys of one instance. Each is used, shown to be harmless, or refused."""

    def __init__(self, source: Source, keys: dict[str, Any], words: Words, format: str, text: str):
        self.source, self.words, self.format, self.text = source, words, format, text
        self.outer, self.closed = keys, is_own_json(keys)
        self.free = {
            key: value
            for key, value in _flattened(keys).items()
            if key not in _DESCRIPTIVE or depth_of(value)
        }
        self.unused = [key for key in self.free if not meant(source, key)]
        for key in self.unused:
            del self.free[key]
        counts = [
            self.take(lambda k, v, p=p: isinstance(v, str) and p.fullmatch(plain(k)) and whole(v))
            for p in _COUNTS
        ]
        self.size = tuple(whole(count[1]) if count else None for count in counts)
        self.count_keys = [count[0] if count else "" for count in counts]

    def take(self, test: Callable[[str, Any], object]) -> tuple[str, Any] | None:
        key = next((key for key, value in self.free.items() if test(key, value)), None)
        return None if key is None else (key, self.free.pop(key))

    def role(self, key: str) -> str | None:
        title = meant(self.source, key)
        stated_roles = {stated("duration"): "times", stated("machine"): "machines"}
        return stated_roles.get(title) if is_stated(title) else matrix_role(key)

    def shop(self) -> ParsedShop:
        shop = self.operations()
        names = [
            self.take(
                lambda k, v, p=p: (
                    re.fullmatch(p, plain(k)) and isinstance(v, list) and depth_of(v) == 1
                )
            )
            for p in (r"jobs?( names| ids)?", r"(machines?|resources)( names| ids)?")
        ]
        if all(name.isdecimal() for name in shop.job_names or ()):
            shop.take_names(names[0] and names[0][1], None)
        key, listed = names[1] or ("", [])
        are_names = "names" in key or not all(map(NUMBER.fullmatch, map(cell_text, listed)))
        if are_names and all(name.isdecimal() for name in shop.machine_names):
            shop.take_names(None, listed)
        self.test_counts(shop)
        if found := self.take(
            lambda k, v: (
                re.fullmatch(r"objective( function)?|goal|criterion", plain(k))
                and not NUMBER.fullmatch(cell_text(v))
            )
        ):
            shop.objective = _objective(self.source, cell_text(found[1]))
        for key, value in self.free.items():
            is_outer = key in self.outer
            if not (is_outer or depth_of(value) or NUMBER.fullmatch(cell_text(value))):
                continue  # a remark under `metadata`
            if not add_named_values(self.source, shop, key, value, None) and is_outer:
                if self.closed:
                    raise unknown_key(self.source, None, key)
                self.unused.append(key)
        if self.unused:
            self.source.note(f"keys that were not used: {', '.join(map(quoted, self.unused[:20]))}")
        return shop

    def operations(self) -> ParsedShop:
        source, outer = self.source, self.outer
        if self.are_columns():
            columns = {k: self.free.pop(k) for k, v in list(self.free.items()) if self.is_column(v)}
            cells = [
                list(map(cell_text, v.values() if isinstance(v, dict) else v))
                for v in columns.values()
            ]
            return self.of_table(
                Table(self.format, list(columns), cells, lambda row: f"entry {row + 1}")
            )
        times = self.take(
            lambda k, v: (
                k in outer and self.role(k) == "times" and (depth_of(v) or isinstance(v, Matrix))
            )
        )
        if times:
            return self.of_matrices(*times)
        jobs = [
            k
            for k, v in self.free.items()
            if k in outer and _JOBS.fullmatch(plain(k)) and depth_of(v) > 1
        ]
        if not jobs:
            raise source.error(
                None,
                'expected "jobs" with their operations, "data" with a record per operation, or '
                'matrices such as "durations" and "machines"',
            )
        # Beside a flat list of operations, a list of jobs only says more about them.
        key = next((k for k in jobs if plain(k) in ("operations", "ops", "tasks", "data")), jobs[0])
        return self.of_lists(key, self.free.pop(key))

    def are_columns(self) -> bool:
        titles = [meant(self.source, k) for k, v in self.free.items() if self.is_column(v)]
        return all(candidates(titles, role) for role in ROLES)

    def is_column(self, value: Any) -> bool:
        """Whether it is as long as a flat list of durations."""
        times = next((v for k, v in self.free.items() if self.role(k) == "times"), None)
        self.length = (
            len(times) if depth_of(times) == 1 and times else getattr(self, "length", None)
        )
        indexed = isinstance(value, dict) and any(isinstance(key, Listed) for key in value)
        return bool(depth_of(value)) and len(value) == self.length and not indexed

    def of_matrices(self, key: str, value: Any) -> ParsedShop:
        source, words = self.source, self.words
        settle_unit(source, key)
        depth = 1 if depth_of(value) == 1 and isinstance(value, list) else 2

        def is_routes(key: str, routes: Any) -> bool:
            indexed = isinstance(routes, dict) and any(isinstance(k, Listed) for k in routes)
            flat = depth == 1 and isinstance(routes, list) and len(routes) == len(value)
            return self.role(key) == "machines" and (
                isinstance(routes, Matrix) or indexed or flat or depth_of(routes) > 1
            )

        routes = self.take(is_routes)
        for rival in (
            k
            for k, v in self.free.items()
            if k in self.outer
            and (is_routes(k, v) or (self.role(k) == "times" and depth_of(v) > 1))
        ):
            cause = (
                f"{quoted(rival)} is a further matrix; pass --ignore-column for the one not meant"
            )
            raise source.error(None, cause)
        if routes is None and isinstance(value, dict):
            indexed = {
                k: v
                for k, v in self.free.items()
                if isinstance(v, dict)
                and v
                and v.keys() <= value.keys()
                and isinstance(next(iter(v)), Listed)
            }
            if indexed:  # durations by job and machine, with predecessors or steps beside them
                parts = {key: value} | {name: self.free.pop(name) for name in indexed}
                return self.of_lists(
                    key, {at: {k: v.get(at) for k, v in parts.items()} for at in value}
                )
        times = matrix_of(source, key, value, self.size)
        if routes is None:
            return of_one_matrix(source, times, words, self.size)
        format = self.format
        if key == "duration_matrix" and format == "json":
            format, words = (
                "job-shop-lib",
                replace(words, job_rows=True, by_step=not words.by_machine),
            )
        return of_two_matrices(
            source, times, matrix_of(source, *routes, self.size), words, self.size, format
        )

    def of_lists(self, key: str, value: Any) -> ParsedShop:
        source, words = self.source, self.words
        entries = list(value.values()) if isinstance(value, dict) else value
        if isinstance(value, dict) and all(
            isinstance(k, Listed) and len(k.items) == 2 for k in value
        ):
            return self.of_table(table_of_records(source, _indexed_records(value), "", self.format))
        if all(isinstance(entry, dict) and not operations_key(entry) for entry in entries):
            titles = [meant(source, title) for title in entries[0]]
            flat = candidates(titles, "job") and all(
                depth_of(entries[0][k]) == 0
                for k in entries[0]
                if rank_of(k, "duration") is not None
            )
            if flat or (
                isinstance(value, list)
                and candidates(titles, "duration")
                and not depth_of(
                    next(
                        v
                        for k, v in entries[0].items()
                        if rank_of(meant(source, k), "duration") is not None
                    )
                )
            ):
                format = "jsplib" if self.format == "json" else self.format
                return self.of_table(table_of_records(source, entries, self.text, format))
            routes = {tuple(entry) for entry in entries}
            if (
                len(routes) == 1 < len(entries)
                and depth_of(value) == 2
                and all(not depth_of(v) for v in entries[0].values())
            ):
                return of_one_matrix(
                    source,
                    matrix_of(source, key, value, self.size),
                    replace(words, job_rows=True),
                    self.size,
                )
        if isinstance(value, list) and all(isinstance(row, list) for row in value):
            if depth_of(value) == 2 and (
                shop := self.of_rows([list(map(cell_text, r)) for r in value])
            ):
                return shop
            if len(value) == 2 and depth_of(value) == 3 and (shop := self.of_stacked(value)):
                return shop
        return self.of_table(table_of_jobs(source, value, words, self.format, self.closed))

    def of_rows(self, rows: list[list[str]]) -> ParsedShop | None:
        source = replace(self.source, line_word="list")
        if all(NUMBER.fullmatch(cell) for row in rows for cell in row):
            words = "# flow shop\n" * self.words.flow + "# open shop\n" * self.words.open
            return read_number_rows(source, "".join(" ".join(row) + "\n" for row in rows) + words)
        table = table_in(source, enumerate(rows, 1), header_with(source, *ROLES), self.format)
        return table and read_table(source, table, self.words)

    def of_stacked(self, value: list[Any]) -> ParsedShop | None:
        """Two matrices in one array, of which one must be plainly that of the machines."""
        if not all(isinstance(row, list) for half in value for row in half):
            return None
        times, routes = (matrix_of(self.source, "", half, self.size) for half in value)
        if (
            not times.shape
            or times.shape != routes.shape
            or (times.shape[1] == 2 and self.format != "numpy")
        ):
            return None
        fits = [
            visits_each_once(m.rows) or visits_each_once(m.transposed().rows)
            for m in (times, routes)
        ]
        if fits == [True, False]:
            times, routes = routes, times
        elif not fits[1] and times.shape[1] == 2:
            return None
        elif not fits[1] and not self.source.options.format:
            self.source.doubt(None, "the second matrix may not be that of the machines", "taillard")
        return of_two_matrices(self.source, times, routes, self.words, self.size, self.format)

    def of_table(self, table: Table) -> ParsedShop:
        """Lists of records about jobs, machines or downtime go with it."""
        for key, value in list(self.free.items()):
            role = next(
                (
                    r
                    for r in ("job", "machine")
                    if rank_of(key, r) is not None or (plain(key) == "resources" and r == "machine")
                ),
                None,
            )
            if (
                isinstance(value, dict)
                and role
                and all(isinstance(v, dict) for v in value.values())
            ):
                value = [{"name": name, **fields} for name, fields in value.items()]
            if (
                role
                and value
                and isinstance(value, list)
                and all(isinstance(r, dict) for r in value)
            ):
                other = table_of_records(self.source, value, "", self.format)
                labels = [
                    c for c, title in enumerate(other.titles) if plain(title) in ("id", "name")
                ]
                if labels and not candidates(other.titles, role):
                    other.titles[min(labels, key=lambda c: plain(other.titles[c]))] = stated(role)
                table.others.append(replace(other, name=key, verbatim=True))
                del self.free[key]
        return read_table(self.source, table, self.words)

    def test_counts(self, shop: ParsedShop) -> None:
        (jobs, machines), keys = self.size, self.count_keys
        found = len(shop.lengths), len(shop.machine_names)
        if (jobs, machines) == found[::-1] != found and keys == ["n", "m"]:
            return  # some authors count machines with n
        if jobs is not None and jobs != found[0]:
            cause = (
                f'"{keys[0]}" is {jobs}, but the operations belong to {counted(found[0], "job")}'
            )
            raise self.source.error(None, cause)
        if machines is not None and machines < found[1]:
            cause = (
                f'"{keys[1]}" is {machines}, but the operations use {counted(found[1], "machine")}'
            )
            raise self.source.error(None, cause)
        if machines is not None and machines > found[1]:
            shop.notes.append(f"only {found[1]} of the {machines} machines are used")


def _indexed_records(value: dict[Any, Any]) -> list[dict[str, Any]]:
    """From `{(job, machine): {...}}`, or `{(job, step): {...}}` if the values name the machine."""
    records = []
    for key, fields in value.items():
        if not isinstance(fields, dict):
            pair = isinstance(fields, list) and len(fields) == 2
            fields = {"machine": fields[0], "duration": fields[1]} if pair else {"duration": fields}
        second = "operation" if candidates(list(fields), "machine") else "machine"
        records.append({"job": key.items[0], second: key.items[1], **fields})
    return records


def _objective(source: Source, text: str) -> str:
    for objective, pattern in _OBJECTIVES.items():
        if re.fullmatch(pattern, plain(text)):
            return objective
    if source.options.objective:
        return source.options.objective
    raise source.error(
        None,
        f"the objective is {quoted(text)}, but jsbound minimises only the makespan or the largest "
        "lateness, and no sum objectives; choose one with --objective",
    )
