"""What the title of a column, a key, a section or a sheet means."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from jsbound.formats.source._source import Source

# Within a role, a title of an earlier group takes precedence over one of a later group.
_ROLES = {
    "job": [
        "job|jobs|j|auftrag|auftrags|trabajo|lavoro|travail|zlecenie|zakazka"
        "|заказ|работа|工件|作业|订单|ジョブ|작업",
        "work order|workorder|production order|shop order|wo|fertigungsauftrag|order|orders"
        "|commande|pedido|orden|commessa|part|product|item|lot|batch|teil|produkt|artikel|project",
        "task",
    ],
    "machine": [
        "machine|machines|mach|mc|m|maschine|maschinen|maquina|macchina|maszyna|stroj|makine"
        "|станок|машина|机器|设备|機械|기계",
        "resource|ressource|recurso|work center|work centre|workcenter|workcentre|wc|workstation"
        "|work station|station|equipment|arbeitsplatz|anlage|poste|processor"
        "|eligible machines|possible machines|allowed machines|machine options|assigned machine",
    ],
    "duration": [
        "duration|durations|dur|processing time|processing times|processingtime|process time"
        "|proc time|proctime|ptime|pt|p|processing|run time|runtime|operation time|op time"
        "|task time|machine time|machining time|dauer|bearbeitungszeit|laufzeit|duree|duracion"
        "|duracao|durata|длительность|加工时间|処理時間",
        "time|times|t|d|cycle time|minutes|mins|min|hours|hrs|seconds|secs|days|zeit|minuten"
        "|stunden|temps|tiempo|tempo|czas|sure|время|时间|時間|시간",
        "length",
    ],
    "step": [
        "step|sequence|seq|position|pos|rank|precedence order|operation order|op order|order in job"
        "|operation sequence|op seq|task order|step order|routing step|schritt|reihenfolge|folge"
        "|etape|ordre|paso|secuencia",
        "operation|op|oper|opn|o|task|stage|activity|vorgang|vorgangs|arbeitsgang|ag|operacion|fase"
        "|операция|工序|工程",
        "order|orden",
    ],
    "start": [
        "start|starts|start time|starttime|begin|beginn|startzeit|debut|inicio|from|von|x start",
        "start date|start at|started|begin time|planned start|scheduled start",
    ],
    "end": [
        "end|ends|end time|endtime|finish|finish time|completion|completion time|ende|fin|stop|to"
        "|until|bis|x end",
        "end date|finish date|end at|finished|completed|planned end|scheduled end",
    ],
}
_IDENTIFIER = re.compile(
    r"^(id|no|nr|number|name) (of )?|(?<=...)(id|nr|nummer|number|name)$"
    r"| (id|no|nr|num|number|nummer|name|index|idx|code)$"
)
_UNITS = {
    "seconds": "s|secs?|seconds?|sekunden",
    "minutes": "m|mins?|minutes?|minuten",
    "hours": "h|hrs?|hours?|std|stunden",
    "days": "days?|tage",
}
_UNIT = re.compile(rf" (in )?({'|'.join(_UNITS.values())}|ms)$")
_SAID = "\0"
"""Marks a role that the user or a reader has stated. No text file holds this character."""

_OF_WORK = r" ?((op|operation|step|task|job|order|process|activity|stage|machine|id|no|name)s? ?)*"
# The first pattern that is found in a title decides. None means that the column changes nothing.
_FEATURES: list[tuple[str | None, str]] = [
    ("sum objectives", r"tardiness|earliness|penalt|\blate(ness)? (cost|fee|weight)"),
    (None, r"\b(costs?|price|rate|address|contact|notes?|comments?|remarks?|description|terms)$"),
    ("maximal lags", r"\bmax\w* (\w+ )?(wait|lag|delay|gap|idle)|\bno ?wait|shelf life|within"),
    ("set-up times", r"set ?up|change ?over|\brust|ruest|clean|tear ?down|reglage"),
    ("overlaps and waits before an operation", r"overlap|queue|(wait|lag|delay)\w* (\w+ )?before"),
    ("interruptions and blocking", r"pre ?empt|interrupt|blocking|buffer"),
    ("quantities", r"quantit|\bqty|(lot|batch) ?size|menge|stuckzahl|anzahl|pieces|^units$"),
    ("capacities above one", r"capacit|kapazit|parallel|\bspeed|(number|no) of machines|^copies"),
    (
        "downtime",
        r"\bdown ?times?|^down\b|maintenance|unavailab|not available|outage|breakdown|stillstand",
    ),
    ("calendars", r"calendar|kalender|\bbreaks?\b|working (hours|times?)|holiday"),
    (
        "release",
        r"releas|\bready|arriv|earliest|availab|(not?|never) (\w+ ){0,2}(before|earlier|sooner)"
        r"|(start|begin)\w* (on or )?from|(can|may) (be )?(start|beg[iu]n)"
        r"|(possible|permitted|allowed) start|start offset|n t (start|begin) before|kick off"
        r"|min\w* start|start min|on or after"
        r"|(hold|held|wait|blocked|not) until|on hand|material (date|in|at)$|freigabe|fruhest"
        r"|verfugbar|disponib|plus tot|^r ?[ij]?$|^(es|est|rel|snet)$",
    ),
    (
        "deadline",
        r"dead ?line|latest|(not?|never) (\w+ ){0,2}(after|later)|must (\w+ )?(finish|end|complet)"
        r"|(finish|end|complete|done)\w* (by|before)|max\w* (end|finish)|frist|spatest|plus tard",
    ),
    (
        "due",
        r"\bdue|deliver|promise|(need|requir|want|ship)\w* (by|date)|termin\b|fallig|echeance"
        r"|entrega|^d ?[ij]$|^dd$",
    ),
    ("alternative", r"\balt\b|alternat|eligib|ausweich|backup|^machine ?[2-9b]$"),
    (
        "wait",
        r"transport|transfer|travel|\blags?\b|delay|wait(?!s? (for|on)\b)|\bmove|warte|liegezeit"
        r"|\b(cool|cooling|dry|drying|cure|curing|rest)( time| after)?$",
    ),
    (
        "after",
        rf"predecess|\bpre[dc]s?\b|preced|depend|\b(prev\w*|prior|earlier){_OF_WORK}$|prereq"
        r"|^((\w+ ){0,2}after|follows|must follow|requires|needs)\b|waits? (for|on)|blocked by"
        r"|^(only )?once\b|^before this|^input from|upstream"
        r"|vorg(a|ae)nger|vorher|anterior|^nach$|^apres",
    ),
    (
        "before",
        rf"succe?ssor|\bsuccs?\b|^(next|then|later){_OF_WORK}$|followed by|^(\w+ )?before$"
        r"|nachfolger|feeds|downstream",
    ),
    (
        "with",
        r"^(with|(also|extra|additional|further|second|secondary|other|shared) "
        r"(needs|holds|uses|resources?)|(required |assigned )?(resources?|operators?|workers?|staff"
        r"|crew|setter|technician|tools?|tooling|fixtures?|jig|mou?ld|crane|bediener|werkzeug))"
        r"( (id|name|no|needed|required|[0-9]))?$",
    ),
]
NOT_MODELLED = {
    "sum objectives": 0,
    "maximal lags": None,
    "set-up times": 0,
    "overlaps and waits before an operation": 0,
    "interruptions and blocking": 0,
    "quantities": 1,
    "capacities above one": 1,
    "calendars": None,
}
"""What jsbound does not model, and the value, if any, with which it changes nothing."""
DATES = ("release", "deadline", "due")


@lru_cache(maxsize=1024)
def plain(title: str) -> str:
    """`Processing_Time (min)` and `processingTime` both become `processing time`."""
    title = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200])
    title = re.sub(r"[(\[].*?[)\]]", " ", unicodedata.normalize("NFKD", title), flags=re.DOTALL)
    letters = "".join(char for char in title.casefold() if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+", letters))


_RANKS = {
    role: {plain(title): rank for rank, group in enumerate(groups) for title in group.split("|")}
    for role, groups in _ROLES.items()
}


def stated(role: str) -> str:
    """A title that has this role and no other."""
    return _SAID + role


def is_stated(title: str) -> bool:
    return title.startswith(_SAID)


def meant(source: Source, title: str) -> str:
    """The title to go by: a stated one after `--column`, and none after `--ignore-column`."""
    if not (source.options.columns or source.options.ignore_columns):
        return title
    for role, given in source.options.columns:
        if is_among(title, [given]):
            source.titles_found.add(given)
            return stated(role)
    return "" if is_among(title, source.options.ignore_columns) else title


def is_among(title: str, titles: Sequence[str]) -> bool:
    """Whether the user means this column by one of `titles`."""
    spelled = [plain(text).replace(" ", "") or text for text in (title, *titles)]
    return spelled[0] in spelled[1:]


@lru_cache(maxsize=4096)
def rank_of(title: str, role: str) -> int | None:
    """How good a title's claim to a role is; the lower the better."""
    if is_stated(title):
        return -1 if title == stated(role) else None
    title = plain(title)
    bare = (_UNIT if role in ("duration", "start", "end") else _IDENTIFIER).sub("", title)
    return _RANKS[role].get(title, _RANKS[role].get(bare.strip()))


def candidates(titles: Sequence[str], role: str) -> list[int]:
    """The columns with the best claim to a role."""
    ranks = {
        c: rank for c, title in enumerate(titles) if (rank := rank_of(title, role)) is not None
    }
    best = min(ranks.values(), default=0)
    return [column for column, rank in ranks.items() if rank == best]


@lru_cache(maxsize=1024)
def feature_of(title: str) -> str | None:
    """What a column adds to the textbook shop: a role, or a key of NOT_MODELLED."""
    if is_stated(title):
        return title.removeprefix(_SAID)
    words = _UNIT.sub("", plain(title))
    return next((feature for feature, pattern in _FEATURES if re.search(pattern, words)), None)


def unit_in(title: str) -> str | None:
    """The unit of `Hours` or `Time (min)`. A leading `Min` is short for minimum."""
    words = re.findall(r"[^\W\d_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200]).casefold())
    for unit, spellings in _UNITS.items():
        if words and re.fullmatch(spellings, words[-1]):
            return unit
    return None
