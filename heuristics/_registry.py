"""The heuristics by name. A method's module is imported only when it is asked for."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from importlib import import_module
from numbers import Integral, Real
from typing import Any, NamedTuple

from jsbound.bnb.propagation import FEATURES
from jsbound.board import Board, Generator
from jsbound.core import CYCLIC_FEATURES, SHOP_FEATURES, InputError, Instance, Shop
from jsbound.core.features import SUM_FEATURES


class _Method(NamedTuple):
    """Where to find `function(board, seed, iterations, parameters)` and its frozen dataclass."""

    module: str
    function: str = "generate"
    parameters: str = "Parameters"
    preset: Mapping[str, object] = {}  # defaults that differ from the dataclass's
    paper: Mapping[str, object] = {}  # where the defaults depart from the paper, its own reading
    features: tuple[str, ...] = ()  # those that it knows; the papers' methods know none
    needs_sum: bool = False

    def takes(self, features: Sequence[str]) -> bool:
        has = set(features)
        return has.issubset(self.features) and not (self.needs_sum and has.isdisjoint(SUM_FEATURES))


_PAPER = "-paper"  # the ending that asks for a method as its paper words it
_BOTTLE, _BOTTLE_TEXT = "applegate_cook._bottle", {"levels": "last", "ties": "first"}
_SHUFFLE_TEXT = {**_BOTTLE_TEXT, "rank": "path", "patience": 1}
_GA_TEXT = {"first_parent": "all", "delay_until": "release", "equals": "keep", "path": "first"}
_GLS, _SB_GLS = "balas_vazacopoulos._gls", "balas_vazacopoulos._sb_gls"

_ACYCLIC = tuple(each for each in SHOP_FEATURES if each not in CYCLIC_FEATURES)
_WITHOUT_SUMS = tuple(each for each in _ACYCLIC if each not in SUM_FEATURES)

_METHODS = {
    "auto": _Method("_auto", features=FEATURES),
    "dispatch": _Method("dispatching._dispatch", features=SHOP_FEATURES),
    "beam": _Method("sums._rounds", features=_ACYCLIC, needs_sum=True),
    "tabu": _Method("tabu._tabu", features=_WITHOUT_SUMS),
    "path-relinking": _Method("tabu._relinking"),
    "lns": _Method("_lns", features=FEATURES),
    "grasp": _Method("_grasp", paper={"ties": "random"}),
    "ga": _Method("_ga", paper=_GA_TEXT),
    "bottle": _Method(_BOTTLE, paper=_BOTTLE_TEXT),
    "bottle-4": _Method(_BOTTLE, preset={"backtrack": 4}, paper=_BOTTLE_TEXT),
    "bottle-5": _Method(_BOTTLE, preset={"backtrack": 5}, paper=_BOTTLE_TEXT),
    "bottle-6": _Method(_BOTTLE, preset={"backtrack": 6}, paper=_BOTTLE_TEXT),
    "shuffle": _Method("applegate_cook._shuffle", paper=_SHUFFLE_TEXT),
    "gls": _Method(_GLS),
    "iterated-gls": _Method(_GLS, preset={"runs": 4}),
    "sb-gls1": _Method(_SB_GLS, "sb_gls1", "TreeParameters"),
    "sb-gls2": _Method(_SB_GLS, "sb_gls2", "TreeParameters"),
    "sb-rgls": _Method(_SB_GLS, "sb_rgls", "RandomParameters", paper={"until_no_gain": False}),
}
_METHODS |= {
    name + _PAPER: method._replace(preset={**method.preset, **method.paper})
    for name, method in _METHODS.items()
    if method.paper
}


def generator(
    name: str,
    iterations: int | None = None,
    parameters: Mapping[str, object] | None = None,
    instance: Instance | None = None,
) -> Generator:
    """The method of this name, to end after `iterations` of its own steps if that is given.

    It refuses a shop with a feature that it does not handle: at once if it is given the `instance`,
    and otherwise when it starts.
    """
    if instance is not None:
        _require_handled(name, instance)
    function, settings = _load(name)
    if iterations is not None and not (_is_whole(iterations) and iterations > 0):
        raise InputError(f"iterations is {iterations!r}; give a whole number, 1 or more")
    if given := _mapping(parameters):
        settings = replace(settings, **_converted(name, settings, given))
    limit = None if iterations is None else min(int(iterations), 2**62)

    def generate(board: Board, seed: int) -> Iterator[None]:
        _require_handled(name, board.instance)
        return function(board, seed, limit, settings)

    return generate


def handles(name: str, instance: Instance) -> bool:
    return _method(name).takes(instance.features)


def parameters_by_method(
    names: Sequence[str], parameters: Mapping[str, object] | None
) -> dict[str, dict[str, object]]:
    """Share out parameters among several methods.

    A key NAME is for each method that has such a parameter. METHOD.NAME is for that method alone,
    and wins. A key that no method takes is refused.
    """
    defaults = [_load(name)[1] for name in names]
    known = {
        name: [field.name for field in fields(each)]
        for name, each in zip(names, defaults, strict=True)
    }
    shares: dict[str, dict[str, object]] = {name: {} for name in names}
    for key, value in sorted(_mapping(parameters).items(), key=lambda item: "." in str(item[0])):
        method, _, parameter = str(key).rpartition(".")
        if method and method not in known:
            running = f"those that run are {', '.join(known)}" if known else "none runs"
            raise InputError(f"the parameter {key} is for the heuristic {method}, but {running}")
        takers = [method] if method else [name for name in known if parameter in known[name]]
        if not takers:
            offers = [f"{name} has {', '.join(known[name]) or 'none'}" for name in known]
            reason = "; ".join(offers) or "none runs by name"
            raise InputError(f"no heuristic here has the parameter {key!r}: {reason}")
        for name in takers:
            shares[name][parameter] = value
    return shares


def anneals(shop: Shop) -> bool:
    """Whether `auto` runs annealing beside its tabu search."""
    if not shop.has_choice or shop.is_cyclic:
        return False
    from jsbound.heuristics.annealing import suits_annealing

    return suits_annealing(shop)


def _method(name: object) -> _Method:
    if not isinstance(name, str) or name not in _METHODS:
        plain = ", ".join(each for each in _METHODS if not each.endswith(_PAPER))
        worded = ", ".join(each for each in _METHODS if each + _PAPER in _METHODS)
        raise InputError(
            f"there is no heuristic {name!r}; choose from {plain}. "
            f"Add {_PAPER} to one of {worded} for its paper's own reading"
        )
    return _METHODS[name]


def _require_handled(name: str, instance: Instance) -> None:
    try:
        instance._require(f"the heuristic {name}", _method(name).features)
        if not _method(name).takes(instance.features):
            raise InputError(f"the heuristic {name} needs a sum as objective, such as tardiness")
    except InputError as error:
        able = [each for each, method in _METHODS.items() if method.takes(instance.features)]
        if not able:
            raise
        raise InputError(f"{error}; choose from {', '.join(able)}") from None


def _load(name: str) -> tuple[Any, Any]:
    """The method's function and its default parameters."""
    method = _method(name)
    module = import_module(f"jsbound.heuristics.{method.module}")
    return getattr(module, method.function), getattr(module, method.parameters)(**method.preset)


def _mapping(parameters: object) -> Mapping[str, object]:
    if parameters is not None and not isinstance(parameters, Mapping):
        raise InputError(f"parameters is {parameters!r}; give a mapping from names to values")
    return parameters or {}


def _converted(method: str, defaults: Any, parameters: Mapping[str, object]) -> dict[str, object]:
    """Each value as the type of its default. A default of None stands for a whole number."""
    known = [field.name for field in fields(defaults)]
    values: dict[str, object] = {}
    for key, value in parameters.items():
        name = str(key).removeprefix(f"{method}.")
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
