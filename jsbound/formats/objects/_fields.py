"""The fields of a library's object. One that jsbound does not know must say nothing."""

import dataclasses
import inspect
from collections.abc import Collection, Sized
from functools import cache, cached_property
from typing import Any

import numpy as np

from jsbound.formats.source import Source, quoted

_PACKAGES = ("pyjobshop", "job_shop_lib")


def library_class(kind: type) -> type | None:
    """The class itself, or the library's class from which a user derived it."""
    return next((each for each in kind.__mro__ if package_of(each) in _PACKAGES), None)


def package_of(kind: type) -> str:
    return kind.__module__.partition(".")[0]


def refuse(source: Source, place: str | None, cause: str) -> None:
    """Keep it for the one message, which gives only the first place of each cause."""
    if not any(each.endswith(cause) for each in source.causes):
        source.causes.append(str(source.error(place, cause)))


def refuse_unknown(source: Source, place: str | None, thing: Any, known: Collection[str]) -> None:
    """Any other field must have the library's default, or be None if a user has added it."""
    kind: type = type(thing)
    defaults = defaults_of(kind)
    for name in (*_declared(kind), *getattr(thing, "__dict__", ())):
        if name in known or name.startswith("_"):
            continue
        is_derived = isinstance(getattr(kind, name, None), cached_property)
        if is_derived or _is_default(getattr(thing, name, None), defaults.get(name)):
            continue
        if name in source.options.ignore_columns:
            source.unused.append(("field", name))
        else:
            refuse(source, place, f"jsbound does not model {quoted(name)}; {waiver(name)}")


def waiver(name: str) -> str:
    return f"ignore_columns=[{quoted(name)}] solves the shop without it"


@cache
def defaults_of(kind: type) -> dict[str, Any]:
    """Of each parameter of the library's class. None stands in where there is no default."""
    base = library_class(kind)
    if base is None:
        return {}
    parameters = inspect.signature(base).parameters.values()
    defaults = {p.name: None if p.default is p.empty else p.default for p in parameters}
    for field in dataclasses.fields(base) if dataclasses.is_dataclass(base) else ():
        if field.default_factory is not dataclasses.MISSING:
            defaults[field.name] = field.default_factory()
    return defaults


@cache
def _declared(kind: type) -> tuple[str, ...]:
    """The fields that `vars` does not show: properties for parameters, and slots."""
    slots = (vars(each).items() for each in kind.__mro__)
    names = [name for own in slots for name, value in own if inspect.ismemberdescriptor(value)]
    return *defaults_of(kind), *names


def _is_default(value: Any, default: Any) -> bool:
    if default is None:  # which a constructor may turn into an empty list
        return value is None or (isinstance(value, Sized) and not len(value))
    return value is default or np.array_equal(value, default)
