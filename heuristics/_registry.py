"""The heuristics by name. A method's module is imported only when it is asked for."""

from collections.abc import Mapping
from dataclasses import fields, replace
from importlib import import_module
from numbers import Integral, Real
from typing import Any, NamedTuple

from jsbound.core import InputError
from jsbound.runtime import Generator


class _Method(NamedTuple):
    """Where to find `function(board, seed, iterations, parameters)` and its frozen dataclass."""

    module: str
    function: str = "generate"
    parameters: str = "Parameters"
    preset: Mapping[str, object] = {}  # defaults that differ from the dataclass's


_METHODS = {
    "auto": _Method("_auto"),
    "dispatch": _Method("dispatching._dispatch"),
    "tabu": _Method("tabu._tabu"),
    "path-relinking": _Method("tabu._relinking"),
    "lns": _Method("_lns"),
    "grasp": _Method("_grasp"),
    "ga": _Method("_ga"),
    "bottle": _Method("applegate_cook._bottle"),
    "bottle-4": _Method("applegate_cook._bottle", preset={"backtrack": 4}),
    "bottle-5": _Method("applegate_cook._bottle", preset={"backtrack": 5}),
    "bottle-6": _Method("applegate_cook._bottle", preset={"backtrack": 6}),
    "shuffle": _Method("applegate_cook._shuffle"),
    "gls": _Method("balas_vazacopoulos._gls"),
    "iterated-gls": _Method("balas_vazacopoulos._gls", preset={"runs": 4}),
    "sb-gls1": _Method("balas_vazacopoulos._sb_gls", "sb_gls1", "TreeParameters"),
    "sb-gls2": _Method("balas_vazacopoulos._sb_gls", "sb_gls2", "TreeParameters"),
    "sb-rgls": _Method("balas_vazacopoulos._sb_gls", "sb_rgls", "RandomParameters"),
}

NAMES = tuple(_METHODS)


def generator(
    name: str, iterations: int | None = None, parameters: Mapping[str, object] | None = None
) -> Generator:
    """The method of this name, to end after `iterations` of its own steps if that is given."""
    if name not in NAMES:
        raise InputError(f"there is no heuristic {name!r}; choose from {', '.join(NAMES)}")
    if iterations is not None and not (_is_whole(iterations) and iterations > 0):
        raise InputError(f"iterations is {iterations!r}; give a whole number, 1 or more")
    if parameters is not None and not isinstance(parameters, Mapping):
        raise InputError(f"parameters is {parameters!r}; give a mapping from names to values")
    method = _METHODS[name]
    module = import_module(f"jsbound.heuristics.{method.module}")
    settings = getattr(module, method.parameters)(**method.preset)
    if parameters:
        settings = replace(settings, **_converted(name, settings, parameters))
    function = getattr(module, method.function)
    limit = None if iterations is None else min(int(iterations), 2**62)
    return lambda board, seed: function(board, seed, limit, settings)


def _converted(method: str, defaults: Any, parameters: Mapping[str, object]) -> dict[str, object]:
    """Each value as the type of its default. A default of None stands for a whole number."""
    known = [field.name for field in fields(defaults)]
    values: dict[str, object] = {}
    for name, value in parameters.items():
        if name not in known:
            choices = f"it has {', '.join(known)}" if known else "it has none"
            raise InputError(f"{method} has no parameter {name!r}; {choices}")
        values[name] = _convert(name, value, getattr(defaults, name))
    return values


def _convert(name: str, value: Any, default: object) -> object:
    if isinstance(default, bool):
        fits, kind = isinstance(value, bool), "true or false"
    elif isinstance(default, str):
        fits, kind = isinstance(value, str), "a name"
    elif isinstance(default, float):
        fits = not isinstance(value, bool) and isinstance(value, Real)
        fits = fits and abs(value) < 1e18
        kind = "a number below 10^18"
    else:
        fits = (_is_whole(value) and abs(value) < 10**18) or value is default is None
        kind = "a whole number below 10^18"
    if not fits:
        raise InputError(f"the parameter {name} is {value!r}; it must be {kind}")
    if value is None:
        return None
    return int(value) if default is None else type(default)(value)  # type: ignore[call-arg]


def _is_whole(value: object) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)
