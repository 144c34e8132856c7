"""The names of the published instances, by family, and whose they are."""

import re
from typing import NamedTuple


class Family(NamedTuple):
    authors: str
    archive: str  # the file of this package that has the numbers, without `.npz`
    names: tuple[str, ...]


def numbered(pattern: str, first: int, last: int) -> tuple[str, ...]:
    return tuple(map(pattern.format, range(first, last + 1)))


_FT, _LA = ("ft06", "ft10", "ft20"), numbered("la{:02}", 1, 40)
_ABZ, _CAR = numbered("abz{}", 5, 9), numbered("car{}", 1, 8)
_HURINK = (*_ABZ, *_CAR, *_FT, *_LA, *numbered("orb{}", 1, 10))
_BARNES = tuple(
    shop + copies
    for shop, first in [("mt10", "c1"), ("setb4", "c9"), ("seti5", "c12")]
    for copies in (first, "cc", "x", "xx", "xxx", "xy", "xyz")
)
_DA_COL = (
    *("dct-long-100-10000-1", "dct-short-100-10000-1", "dct-short-100-100000-1"),
    *("tai_100_100_1", "tai_1000_10_1", "tai_1000_100_1", "tai_1000_1000_1"),
)

FAMILIES = {
    "ft": Family("Fisher and Thompson (1963)", "classic", _FT),
    "la": Family("Lawrence (1984)", "classic", _LA),
    "abz": Family("Adams, Balas and Zawack (1988)", "classic", _ABZ),
    "orb": Family("Applegate and Cook (1991)", "classic", numbered("orb{:02}", 1, 10)),
    "swv": Family("Storer, Wu and Vaccari (1992)", "classic", numbered("swv{:02}", 1, 20)),
    "yn": Family("Yamada and Nakano (1992)", "classic", numbered("yn{}", 1, 4)),
    "ta": Family("Taillard (1993)", "classic", numbered("ta{:02}", 1, 80)),
    "dmu": Family("Demirkol, Mehta and Uzsoy (1998)", "classic", numbered("dmu{:02}", 1, 80)),
    "car": Family("Carlier (1978)", "classic", _CAR),
    "mk": Family("Brandimarte (1993)", "flexible", numbered("mk{:02}", 1, 15)),
    **{
        kind: Family(
            "Hurink, Jurisch and Thole (1994)", "flexible", tuple(f"{x}_{kind}" for x in _HURINK)
        )
        for kind in ("edata", "rdata", "vdata")
    },
    "dpp": Family("Dauzère-Pérès and Paulli (1994)", "flexible", numbered("dpp{:02}a", 1, 18)),
    "barnes": Family("Chambers and Barnes (1996)", "flexible", _BARNES),
    "kacem": Family("Kacem, Hammadi and Borne (2002)", "flexible", numbered("kacem{}", 1, 4)),
    "fattahi": Family(
        "Fattahi, Mehrabad and Jolai (2007)", "flexible", numbered("fattahi{}", 1, 20)
    ),
    "behnke": Family("Behnke and Geiger (2012)", "flexible", numbered("behnke{}", 1, 60)),
    "dct": Family("Da Col and Teppan (2022)", "large", _DA_COL),
    "bel": Family("Boveroux, Ernst and Louveaux (2025)", "large", ("bel00",)),
}
FAMILY_OF = {name: family for family in FAMILIES.values() for name in family.names}


def names_in(archive: str) -> tuple[str, ...]:
    return tuple(name for name, family in FAMILY_OF.items() if family.archive == archive)


def _key(spelling: str) -> str:
    """What the usual spellings of a name have in common."""
    key = re.sub(r"(?<![0-9])0+(?=[0-9])", "", spelling.replace("-", "_"))
    key = re.sub(r"^mt(?=[0-9]+(js|_.data)?$)", "ft", key)
    return re.sub(r"^tai(?=[0-9]+$)", "ta", key.removesuffix("js"))


_BY_KEY = {_key(name): name for name in FAMILY_OF}


def published_name(spelling: str) -> str | None:
    """For a spelling in lower case, such as `mt10`, `orb1`, `ta01js` or `orb01-edata`."""
    return _BY_KEY.get(_key(spelling))
