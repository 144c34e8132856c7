"""Packages that load a name only when it is first used, so that `--help` does not wait for numba.

A package's `__init__.py` lists what it offers once, as imports under `if TYPE_CHECKING:`. Editors
and mypy follow those lines, and at run time they are read as a table.
"""

import functools
import re
import sys
from collections.abc import Callable, Iterator
from importlib import import_module
from types import ModuleType
from typing import Any

_IMPORT = r"from (jsbound[\w.]*) import (\([^)]*\)|.*)"


def load_on_use(package: str) -> Callable[[str], Any]:
    """A `__getattr__` for the package."""

    def find(name: str) -> Any:
        if name not in _offers(package):
            raise AttributeError(f"module {package!r} has no attribute {name!r}")
        return getattr(import_module(_offers(package)[name]), name)

    return find


def module_on_use(name: str) -> Any:
    """A stand-in for a module, which imports it when an attribute is first read."""
    stand_in = ModuleType(name)
    vars(stand_in)["__getattr__"] = lambda attribute: getattr(import_module(name), attribute)
    return stand_in


@functools.cache
def dependencies(module: str) -> list[str]:
    """The jsbound modules that define what a loaded module imports at its top level."""
    homes = []
    for origin, name in _imports(module, indent=""):
        while name in _offers(origin):
            origin = _offers(origin)[name]
        homes.append(origin)
    return list(dict.fromkeys(homes))


@functools.cache
def source(module: str) -> str:
    """The text of a loaded module."""
    path = getattr(sys.modules.get(module), "__file__", None)
    if not path:
        return ""
    with open(path, encoding="utf-8") as file:
        return file.read()


@functools.cache
def _offers(package: str) -> dict[str, str]:
    """Each name that a package loads on use, and the module that has it."""
    if not hasattr(sys.modules.get(package), "__path__"):
        return {}
    return {name: origin for origin, name in _imports(package, indent="    ")}


def _imports(module: str, indent: str) -> Iterator[tuple[str, str]]:
    for origin, names in re.findall(f"^{indent}{_IMPORT}", source(module), re.MULTILINE):
        for name in re.findall(r"(\w+)(?: as \w+)?", re.sub("#.*", "", names)):
            yield origin, name
