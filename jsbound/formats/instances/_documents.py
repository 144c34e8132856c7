"""An instance from lists and named arrays, whichever syntax or sheet they came from."""

import re
from collections.abc import Sequence
from typing import Any

from jsbound.formats.instances._document_forms import operations_in
from jsbound.formats.instances._keys import Keys, has_keys
from jsbound.formats.instances._leftovers import unknown_key
from jsbound.formats.instances._named_values import add_named_values
from jsbound.formats.instances._nested import operations_key
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._words import matrix_role
from jsbound.formats.source import (
    NUMBER,
    Document,
    Source,
    cell_text,
    counted,
    depth_of,
    feature_of,
    meant,
    plain,
    quoted,
    rank_of,
)

_OBJECTIVES = {
    "makespan": r"(min\w* )?(makespan|c ?max)",
    "lateness": r"(min\w* )?((max\w* )?lateness|l ?max)",
}


def read_document(source: Source, document: Document, text: str = "") -> ParsedShop:
    """Each key is used, shown to be harmless, or refused. `text` serves to find lines."""
    entries = _instances(source, document.value)
    index = source.pick("instance", [name for name, _ in entries])
    name, value = entries[index]
    keys = Keys(source, value if has_keys(value) else {"data": value}, document)
    shop = operations_in(keys, text if len(entries) == 1 else "")
    shop.name = name or (f"{source.stem}:{index + 1}" if len(entries) > 1 else "")
    _take_names(keys, shop)
    _test_counts(keys, shop)
    shop.objective = _objective(keys)
    for key, value in keys.free.items():
        is_outer = key in keys.outer
        if not (is_outer or depth_of(value) or NUMBER.fullmatch(cell_text(value))):
            continue  # a remark under `metadata`
        if keys.is_own_json and is_outer and not feature_of(meant(source, key)):
            raise unknown_key(source, None, key)
        if not add_named_values(source, shop, key, value, None) and is_outer:
            keys.unused.append(key)
    if keys.unused:
        source.note(f"keys that were not used: {', '.join(map(quoted, keys.unused[:20]))}")
    return shop


def _instances(source: Source, value: Any) -> list[tuple[str, Any]]:
    """The name and the content of each instance, most often of only one."""
    for key in ("instance", "problem", "shop", "data") if isinstance(value, dict) else ():
        if has_keys(value.get(key)):  # a wrapper around the instance
            value = {k: v for k, v in value.items() if k != key} | value[key]
    if has_keys(value):
        return [(_name_of(value), value)]
    if not (isinstance(value, list | dict) and value):
        return [("", value)]
    entries = list(value.items()) if isinstance(value, dict) else [("", v) for v in value]
    if all(_is_instance(entry, source.options.format == "flexible") for _, entry in entries):
        return [(key or _name_of(entry), entry) for key, entry in entries]
    deep = [key for key, entry in entries if key and depth_of(entry) > 2]
    if len(deep) == 1 and sum(depth_of(entry) > 1 for _, entry in entries) == 1:
        value = {"data" if key in deep else key: entry for key, entry in entries}  # `ft06 = [...]`
    return [("", value)]


def _is_instance(entry: Any, has_choices: bool) -> bool:
    """Whether an entry is a whole shop, and not one job."""
    if isinstance(entry, list):
        # Jobs of pairs look like operations with options, unless some have only one.
        is_jobs = depth_of(entry) == 3 and all(depth_of(job) == 2 and len(job) > 1 for job in entry)
        return is_jobs and not has_choices
    if not isinstance(entry, dict):
        return False
    matrices = [key for key, value in entry.items() if depth_of(value) > 1]
    if any(matrix_role(key) == "times" or plain(key).startswith("jobs") for key in matrices):
        return True
    key = operations_key(entry)
    records = [each for each in entry[key] if isinstance(each, dict)] if key else []
    jobs = {cell_text(v) for each in records for k, v in each.items() if rank_of(k, "job") == 0}
    return len(jobs) > 1 or (key == "data" and bool(jobs))


def _name_of(entry: object) -> str:
    names = [entry.get(key) for key in ("instance", "name")] if isinstance(entry, dict) else []
    return next((name for name in names if isinstance(name, str)), "")


def _take_names(keys: Keys, shop: ParsedShop) -> None:
    """Lists of names replace the numbers of jobs and machines, but never their names."""

    def take(pattern: str, current: Sequence[str] | None) -> list[str] | None:
        found = keys.take_named(pattern, lambda v: isinstance(v, list) and depth_of(v) == 1)
        if not found or not all(name.isdecimal() for name in current or ()):
            return None
        names = list(map(cell_text, found[1]))
        return names if "names" in found[0] or not all(map(NUMBER.fullmatch, names)) else None

    jobs = take(r"jobs?( names| ids)?", shop.job_names)
    shop.take_names(jobs, take(r"(machines?|resources)( names| ids)?", shop.machine_names))


def _test_counts(keys: Keys, shop: ParsedShop) -> None:
    jobs, machines = keys.size
    job_key, machine_key = (count[0] if count else "" for count in keys.counts)
    found = len(shop.lengths), len(shop.machine_names)
    if (job_key, machine_key) == ("n", "m") and (machines, jobs) == found:
        return  # some authors count the machines with n
    if jobs is not None and jobs != found[0]:
        cause = f'"{job_key}" is {jobs}, but the operations belong to {counted(found[0], "job")}'
        raise keys.source.error(None, cause)
    if machines is not None and machines < found[1]:
        cause = f'"{machine_key}" is {machines}, but the operations use {found[1]} machines'
        raise keys.source.error(None, cause)
    if machines is not None and machines > found[1]:
        shop.notes.append(f"only {found[1]} of the {machines} machines are used")


def _objective(keys: Keys) -> str | None:
    def is_text(value: object) -> bool:
        """A number there is a result, but for jsbound's own JSON."""
        return value is not None and (keys.is_own_json or not NUMBER.fullmatch(cell_text(value)))

    found = keys.take_named(r"objective( function)?|goal|criterion", is_text)
    if found is None or keys.source.options.objective:
        return None
    text = cell_text(found[1])
    for objective, pattern in _OBJECTIVES.items():
        if re.fullmatch(pattern, plain(text)):
            return objective
    raise keys.source.error(
        None,
        f"the objective is {quoted(text)}, but jsbound minimises only the makespan or the largest "
        "lateness, and no sum objectives; choose one with --objective",
    )
