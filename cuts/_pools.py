"""The families by name, the pools of Applegate and Cook (1991), and how a user mixes them."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeAlias, cast

from jsbound.core import InputError
from jsbound.cuts._importing import imported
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
_POOLS = {"none": (), "cuts1": _ALL[:1], "cuts2": _DISJUNCTIVE, "cuts3": _ALL, "windows": _ALL}
_LISTED: dict[str, tuple[Family, ...]] = {**_POOLS, **{family.name: (family,) for family in _ALL}}
_NAMED = _LISTED | {f"clique{size}": (Clique(size),) for size in range(2, MAX_SIZE + 1)}
_RESERVED = {*_NAMED, "precedence", "big-m", "window"} - {"none"}  # which names no family
_PROPAGATION = "windows-cuts3"  # the pool of tightened heads and tails, with no family

_DIRECTIONS = {"": (False, True), ":forward": (False,), ":reverse": (True,)}
# A hyphen subtracts, unless it is part of a family's name.
_WORD = "|".join([*(name for name in _NAMED if "-" in name), r"[^-+,:]*?"])
_TERM = re.compile(rf"([-+,])\s*({_WORD})\s*(:[^-+,]*?)?\s*(?=[-+,]|\Z)", re.IGNORECASE)


@dataclass(frozen=True)
class Pool:
    name: str
    families: tuple[Family, ...]
    directions: frozenset[tuple[str, bool]]
    """Each family's name, with False if it is separated in the shop and True if in its mirror."""
    windows: bool
    """Derive the cuts from heads and tails that propagation has tightened."""

    @property
    def own_families(self) -> list[str]:
        """The names of the user's families."""
        return [family.name for family in self.families if family.name not in _RESERVED]

    @property
    def own_cuts(self) -> str | None:
        """Those in words, for `Result.rests_on`."""
        own = self.own_families
        return f"the cuts of {', '.join(map(repr, own))}" if own else None

    @property
    def certifiable(self) -> bool:
        """The checker knows every family."""
        return not self.own_families

    @property
    def uses_orders(self) -> bool:
        return any(getattr(family, "uses_orders", False) for family in self.families)

    def skips(self, family: str, reverse: bool) -> bool:
        """The pool has this family in the other direction only. Triangles have just the one."""
        other_only = {(family, not reverse)} == {(family, False), (family, True)} & self.directions
        return other_only and family != Triangle.name

    def alone(self, family: Family) -> "Pool":
        """This family and no other, in the directions that it has here."""
        kept = tuple(side for side in (False, True) if (family.name, side) in self.directions)
        suffix = next(word for word, sides in _DIRECTIONS.items() if sides == kept)
        name = f"{_PROPAGATION}+{family.name}" if self.windows else family.name
        return self._only(name + suffix, [family])

    def without(self, family: Family) -> "Pool":
        others = [other for other in self.families if other is not family]
        return self._only(f"{self.name}-{family.name}", others)

    def emptied(self) -> "Pool":
        return self._only(_PROPAGATION if self.windows else "none", [])

    def _only(self, name: str, families: Sequence[Family]) -> "Pool":
        names = {family.name for family in families}
        directions = frozenset(pair for pair in self.directions if pair[0] in names)
        return replace(self, name=name, families=tuple(families), directions=directions)


def pool_of(wanted: PoolLike | Pool, other_names: Sequence[str] = ()) -> Pool:
    """Read pools and families from left to right: `+` or `,` adds one, and `-` takes one away.

    MODULE:NAME is a user's family, which goes by its own name from then on.

    `other_names` are what else the caller takes in place of a pool, for the error message.
    """
    if isinstance(wanted, Pool):
        return wanted
    single = isinstance(wanted, str) or not isinstance(wanted, Iterable)
    families: dict[str, Family] = {}
    directions: set[tuple[str, bool]] = set()
    terms: list[str] = []
    load = cache(imported)  # so that two terms mean one object
    for part in [wanted] if single else wanted:  # type: ignore[union-attr]
        found = _terms(part, other_names, load) if isinstance(part, str) else [("+", part, "")]
        for sign, meant, suffix in found:
            name = meant if isinstance(meant, str) else _own_name(meant, families)
            members = _NAMED[name] if isinstance(meant, str) else (cast(Family, meant),)
            named = {(family.name, side) for family in members for side in _DIRECTIONS[suffix]}
            if sign == "-" and not named & directions:
                raise InputError(f"the pool has no cut family of {name + suffix!r} to take away")
            changed = directions - named if sign == "-" else directions | named
            if changed != directions or sign + name + suffix not in terms:
                terms.append(sign + name + suffix)
            directions = changed
            families |= {family.name: family for family in members}
    if not terms:
        raise InputError("the pool is empty; name at least one cut family, or 'none'")
    kept = {name for name, _ in directions}
    return Pool(
        name="".join(terms)[1:],
        families=tuple(family for name, family in families.items() if name in kept),
        directions=frozenset(directions),
        windows=any(term.partition(":")[0] == "+windows" for term in terms),
    )


def _terms(
    text: str, other_names: Sequence[str], load: Callable[[str, str], object]
) -> Iterator[tuple[str, object, str]]:
    """The sign of each term, one of our names or a user's family, and the direction."""
    text = text.strip()
    for sign, word, rest in _TERM.findall(text if text.startswith(("-", "+")) else f"+{text}"):
        name, suffix = word.lower(), rest.lower()
        meant: object = name
        if name not in _NAMED and suffix not in _DIRECTIONS:
            attribute, colon, direction = rest[1:].partition(":")
            meant, suffix = load(word, attribute), colon + direction.lower()
            _own_name(meant, {})
        elif name not in _NAMED:
            within = "" if word == text else f" in {text!r}"
            kinds = "method, pool" if other_names else "pool"
            raise InputError(
                f"there is no {kinds} or cut family {word!r}{within}; choose from "
                f"{', '.join((*other_names, *_LISTED))}, or clique2 to clique{MAX_SIZE}, or give "
                "your own as MODULE:NAME"
            )
        if suffix not in _DIRECTIONS:
            raise InputError(f"a cut family has no direction {suffix!r}; use :forward or :reverse")
        yield sign.replace(",", "+"), meant, suffix


def _own_name(family: object, taken: Mapping[str, object]) -> str:
    name = getattr(family, "name", None)
    if isinstance(family, type):
        raise InputError(f"the cut family {family.__name__} is a class; pass {family.__name__}()")
    if not (isinstance(name, str) and name and callable(getattr(family, "separate", None))):
        raise InputError(f"{family!r} is no cut family: it needs a `name` and a method `separate`")
    if name in _RESERVED or taken.get(name, family) is not family:
        raise InputError(f"the name {name!r} is taken; give the cut family another")
    return name
