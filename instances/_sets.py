"""The named sets of the benchmarks. docs/reference/catalogue.md says what each is for."""

import difflib
from collections.abc import Iterable

from jsbound.core import InputError
from jsbound.instances._names import catalogue_name
from jsbound.instances._published import FAMILIES, FAMILY_OF, names_in, numbered
from jsbound.instances._variants import RULES, variant_in


def _varied(rule: str, shops: Iterable[str], *numbers: str) -> tuple[str, ...]:
    ends = [f"-{number}" for number in numbers] or [""]
    return tuple(f"{rule}-{shop}{end}" for shop in shops for end in ends)


def _la(first: int, last: int) -> tuple[str, ...]:
    return numbered("la{:02}", first, last)


_SINGER = ("abz5", "abz6", "ft10", *_la(16, 20), *FAMILIES["orb"].names)
_TEN_JOBS = (*_la(1, 5), *_la(16, 20))

SETS: dict[str, tuple[str, ...]] = {
    "paper": ("ft10", "abz5", "abz6", "la19", "la20", *numbered("orb{:02}", 1, 5)),
    "medium": ("la21", "la24", "la25", "la27", *_la(36, 40), *numbered("ta{:02}", 1, 4), "ta10"),
    "hard": (
        *("abz8", "abz9", "yn1", "yn4", "swv06", "swv11"),
        *("ta13", "ta21", "ta27", "ta33", "ta41", "ta47"),
        *("dmu06", "dmu17", "dmu41", "dmu52"),
    ),
    "near": (
        *("abz9", "swv04", "swv11", "swv12", "swv15"),
        *("ta06", "ta15", "ta24", "ta33", "ta34", "ta37", "ta45"),
        *("dmu08", "dmu09", "dmu10", "dmu13"),
    ),
    "tuning": ("abz9", "ta11", "ta15", "ta22", "yn2", "swv08", "dmu01", "dmu04", "dmu41"),
    # Carlier's are flow shops, which the tables of job-shop bounds leave out.
    "classic": tuple(name for name in names_in("classic") if name not in FAMILIES["car"].names),
    "large": names_in("large"),
    "singer": _SINGER,
    "flexible": (
        *("mt10c1", "setb4xyz", "seti5xx", "la24_edata", "la40_edata", "orb1_edata"),
        *("orb3_rdata", "la02_rdata", "la03_vdata", "fattahi19", "behnke1"),
        *("mk01", "mk02", "mk04", "mk05", "mk07", "mk09", "mk14"),
    ),
    "flexible-hard": ("mk06", "mk10", "dpp02a", "dpp07a", "la21_rdata", "abz7_edata"),
    "flexible-tuning": (
        *("abz7_edata", "abz9_rdata", "la21_edata", "la30_edata", "la40_edata", "la37_rdata"),
        *("mk06", "behnke7", "fattahi20"),
    ),
    "flexible-all": names_in("flexible"),
    "tardiness": _varied("tardiness", _SINGER, "1.3", "1.5", "1.6"),
    "tardiness-hard": _varied("tardiness", _la(26, 35), "1.3"),
    "completion": _varied("completion", _TEN_JOBS),
    "capacity": _varied("capacity", _la(1, 20), "2", "3"),
    "capacity-medium": _varied(
        "capacity", ("la03-2", "la04-2", "la06-3", "la15-2", "la16-2", "la17-2")
    ),
    "setups": numbered("setups-t2-ps{:02}", 1, 10),
    "blocking": _varied("blocking", ("ft10", *_TEN_JOBS)),
    "lags": _varied("lags", ("ft10", "la16", "la19"), "1"),
    "no-wait": _varied("lags", ("ft10", "la06", "la21"), "0"),
    "lags-all": _varied(
        "lags", ("ft10", "la01", "la06", "la16", "la19", "la21", "la25"), "0", "0.5", "1"
    ),
} | {name: family.names for name, family in FAMILIES.items()}


def members_of(spelling: str) -> tuple[str, ...]:
    """Those of a set, or of a variant of each of its job shops. Any other name has none."""
    spelling = spelling.strip().lower()
    if spelling in SETS or not (variant := variant_in(spelling)):
        return SETS.get(spelling, ())
    varied = [catalogue_name(variant._replace(base=x).name) for x in SETS.get(variant.base, ())]
    return tuple(filter(None, varied))


def names(set: str = "classic") -> tuple[str, ...]:
    """The names of a set's instances, for `load`. By default, the 242 classic job shops.

    A set is one such as `"paper"` or `"flexible"`, a family such as `"la"` or `"mk"`, or a variant
    of each job shop of these, such as `"tardiness-la-1.3"`.
    """
    if members := members_of(str(set)):
        return members
    raise InputError(f"the catalogue has no set {set!r}; choose from {', '.join(SETS)}")


def suggestion(unknown: str) -> str:
    """For a name that is no instance's."""
    if members := members_of(unknown):
        return f"it is a set of {len(members)}, which begins with {members[0]}"
    if rule := RULES.get(unknown.lower().partition("-")[0]):
        return f"such a variant is made from a job shop, and named as {rule.example} is"
    close = difflib.get_close_matches(unknown.lower(), [*FAMILY_OF, *SETS], n=1, cutoff=0.7)
    return f"did you mean {close[0]}?" if close else "`jsbound instances --sets` lists the sets"
