"""The families by name, and the pools of Applegate and Cook (1991)."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from jsbound.core import InputError
from jsbound.cuts.families import (
    MAX_SIZE,
    Basic,
    Clique,
    Epsilon,
    Family,
    Half,
    LateJob,
    Triangle,
    TwoJob,
    TwoMachine,
)

PoolLike: TypeAlias = str | Family | Iterable[str | Family]

_DISJUNCTIVE: tuple[Family, ...] = (Basic(), TwoJob(), Clique(), TwoMachine())
_ALL: tuple[Family, ...] = (*_DISJUNCTIVE, Triangle(), Epsilon(), Half(), LateJob())
_CLIQUES = {f"clique{size}": (Clique(size),) for size in range(2, MAX_SIZE + 1)}
_POOLS = {"cuts1": _ALL[:1], "cuts2": _DISJUNCTIVE, "cuts3": _ALL, "windows": _ALL}
_NAMED: dict[str, tuple[Family, ...]] = {**_POOLS, **{family.name: (family,) for family in _ALL}}
_RESERVED = {*_NAMED, *_CLIQUES, "precedence", "big-m", "window"}


@dataclass(frozen=True)
class Pool:
    name: str
    families: tuple[Family, ...]
    windows: bool
    """Derive the cuts from windows that are tightened for each horizon."""
    certifiable: bool
    """The checker knows every family."""

    @property
    def uses_orders(self) -> bool:
        return any(getattr(family, "uses_orders", False) for family in self.families)


def pool_of(wanted: PoolLike | Pool, other_names: Sequence[str] = ()) -> Pool:
    """The union of pools and families, given as objects or as names joined by `,` or `+`.

    `other_names` are what else the caller takes in place of a pool, for the error message.
    """
    if isinstance(wanted, Pool):
        return wanted
    single = isinstance(wanted, str) or not isinstance(wanted, Iterable)
    families: dict[str, Family] = {}
    names: list[str] = []
    certifiable = True
    for part in [wanted] if single else wanted:  # type: ignore[union-attr]
        if isinstance(part, str):
            for name in part.replace("+", ",").lower().split(","):
                names.append(name.strip())
                families |= {family.name: family for family in _named(names[-1], other_names)}
        else:
            names.append(_own_name(part, families))
            families[names[-1]] = part  # type: ignore[assignment]
            certifiable = False
    if not families:
        raise InputError("the pool is empty; name at least one cut family")
    name = "+".join(dict.fromkeys(names))
    return Pool(name, tuple(families.values()), "windows" in names, certifiable)


def _named(name: str, other_names: Sequence[str]) -> tuple[Family, ...]:
    if found := _NAMED.get(name) or _CLIQUES.get(name):
        return found
    raise InputError(
        f"there is no {'method, ' * bool(other_names)}pool or cut family {name!r}; choose from "
        f"{', '.join((*other_names, *_NAMED))}, or clique2 to clique{MAX_SIZE}"
    )


def _own_name(family: object, taken: Iterable[str]) -> str:
    name = getattr(family, "name", None)
    if isinstance(family, type):
        raise InputError(f"the cut family {family.__name__} is a class; pass {family.__name__}()")
    if not (isinstance(name, str) and name and callable(getattr(family, "separate", None))):
        raise InputError(f"{family!r} is no cut family: it needs a `name` and a method `separate`")
    if name in _RESERVED or name in taken:
        raise InputError(f"the name {name!r} is taken; give the cut family another")
    return name
