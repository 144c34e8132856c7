"""The keys of one instance in a document, and which have yet to be accounted for."""

import re
from collections.abc import Callable
from typing import Any

from jsbound.formats.instances._matrix import Matrix, Size
from jsbound.formats.instances._nested import is_own_json
from jsbound.formats.instances._words import matrix_role, words_in
from jsbound.formats.source import (
    Document,
    Listed,
    Source,
    depth_of,
    is_stated,
    meant,
    plain,
    stated,
    whole,
)

_JOBS = re.compile(
    r"(jobs?|orders|routes|routings?)( (data|list|operations|dict))?"
    r"|data|operations|ops|tasks|instance|problem|shop"
)
_COUNT = r"((n|nb|nr|no|num|number)( of)? ?)?{}s?( count| num)?"
_COUNTS = ("n|nj|" + _COUNT.format("job"), "m|nm|" + _COUNT.format("(mach|machine|mch)"))
_METADATA = ("metadata", "meta", "info", "parameters", "params", "constraints", "extra", "settings")
_DESCRIPTIVE = ("instance", "name", "family", "family_long", "year")


class Keys:
    def __init__(self, source: Source, outer: dict[str, Any], document: Document) -> None:
        self.source, self.outer, self.format = source, outer, document.format
        self.is_own_json = is_own_json(outer)
        given = {k: v for k, v in _flattened(outer).items() if k not in _DESCRIPTIVE or depth_of(v)}
        self.free = {key: value for key, value in given.items() if meant(source, key)}
        """The outer keys, and those under `metadata` and the like."""
        self.unused = [key for key in given if key not in self.free]
        said = [f"{key} {value}" for key, value in given.items() if isinstance(value, str)]
        titles = [plain(key) for key in outer if depth_of(outer[key])]
        self.words = words_in(source, "\n".join([document.words, *said, *titles]), self.format)
        self.counts = [self.take_named(pattern, _is_count) for pattern in _COUNTS]
        jobs, machines = (whole(count[1]) if count else None for count in self.counts)
        self.size: Size = jobs, machines

    def take(self, test: Callable[[str, Any], object]) -> tuple[str, Any] | None:
        """The first free key that passes a test, and its value."""
        key = next((key for key, value in self.free.items() if test(key, value)), None)
        return None if key is None else (key, self.free.pop(key))

    def take_named(self, pattern: str, test: Callable[[Any], object]) -> tuple[str, Any] | None:
        return self.take(lambda key, value: re.fullmatch(pattern, plain(key)) and test(value))

    def role(self, key: str) -> str | None:
        """`times` or `machines`, if the key names such a matrix."""
        title = meant(self.source, key)
        if is_stated(title):
            return {stated("duration"): "times", stated("machine"): "machines"}.get(title)
        return matrix_role(key) if key in self.outer else None

    def lists_of_jobs(self) -> list[str]:
        """The free keys that hold jobs or operations."""
        return [
            key
            for key, value in self.free.items()
            if key in self.outer and _JOBS.fullmatch(plain(key)) and depth_of(value) > 1
        ]


def has_keys(value: object) -> bool:
    """Whether it is a dict whose keys are parts of an instance, and not the names of jobs."""
    return isinstance(value, dict) and any(
        isinstance(entry, Matrix | list | dict)
        and not isinstance(key, Listed)
        and (_JOBS.fullmatch(plain(key)) or matrix_role(key) == "times")
        for key, entry in value.items()
    )


def _is_count(value: object) -> bool:
    return isinstance(value, str) and bool(whole(value))


def _flattened(keys: dict[str, Any]) -> dict[str, Any]:
    inner = {k: v for k, v in keys.items() if plain(k) in _METADATA and isinstance(v, dict)}
    found = {k: v for entries in inner.values() for k, v in _flattened(entries).items()}
    return found | {key: value for key, value in keys.items() if key not in inner}
