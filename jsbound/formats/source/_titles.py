"""What a column's title means."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

# Within a role, a title of an earlier group takes precedence over one of a later group.
_ROLES = {
    "job": [
        "job|jobs|j|auftrag|auftrags|trabajo|lavoro|travail",
        "work order|workorder|production order|shop order|wo|fertigungsauftrag|order|orders"
        "|commande|pedido|orden|commessa|part|product|item|lot|batch|teil|produkt|artikel|project",
        "task",
    ],
    "machine": [
        "machine|machines|mach|mc|m|maschine|maschinen|maquina|macchina",
        "resource|ressource|recurso|work center|work centre|workcenter|workcentre|wc|workstation"
        "|work station|station|equipment|arbeitsplatz|anlage|poste|processor",
    ],
    "duration": [
        "duration|durations|dur|processing time|processing times|processingtime|process time"
        "|proc time|proctime|ptime|pt|p|processing|run time|runtime|operation time|op time"
        "|task time|machine time|machining time|dauer|bearbeitungszeit|laufzeit|duree|duracion"
        "|duracao|durata",
        "time|times|t|d|cycle time|minutes|mins|min|hours|hrs|seconds|secs|days|zeit|minuten"
        "|stunden|temps|tiempo|tempo",
        "length",
    ],
    "step": [
        "step|sequence|seq|position|pos|rank|precedence order|operation order|op order|order in job"
        "|operation sequence|op seq|task order|step order|routing step|schritt|reihenfolge|folge"
        "|etape|ordre|paso|secuencia",
        "operation|op|oper|opn|o|task|stage|activity|vorgang|vorgangs|arbeitsgang|ag|operacion|fase",
        "order|orden",
    ],
    "start": ["start|starts|start time|starttime|begin|beginn|startzeit|debut|inicio|from"],
    "end": ["end|end time|endtime|finish|finish time|completion|completion time|ende|fin|stop|to"],
}
_RANKS = {
    role: {title: rank for rank, group in enumerate(groups) for title in group.split("|")}
    for role, groups in _ROLES.items()
}
_IDENTIFIER = re.compile(
    r"^(id|no|nr|number|name) (of )?|(?<=...)(id|nr|nummer|number|name)$"
    r"| (id|no|nr|num|number|nummer|name|index|idx|code)$"
)
_UNIT = re.compile(
    r" (in )?(h|hrs?|hours?|m|mins?|minutes?|s|secs?|seconds?|ms|days?|std|stunden|minuten)$"
)

# What jsbound does not model, and the value, if any, with which such a column changes nothing.
_CHANGES = [
    ("release dates", r"releas|ready|arriv|earliest|availab|not before|freigabe|fruhest|^r$", 0),
    ("due dates", r"\bdue|deadline|latest|deliver|termin\b|fallig|frist|echeance", None),
    ("set-up times", r"set ?up|change ?over|\brust|ruest|clean|tear ?down|reglage", 0),
    ("time lags", r"transport|transfer|travel|\blag|delay|wait|overlap|\bmove|queue|warte", 0),
    ("a choice of machines", r"\balt\b|alternat|eligib|ausweich|backup|^machine ?[2-9b]$", None),
    ("precedences", r"predecess|\bpreds?\b|successor|preced|depend|^after|vorganger", None),
    ("quantities", r"quantit|\bqty|(lot|batch) ?size|menge|stuckzahl|anzahl|pieces|^units$", 1),
    ("capacities", r"capacit|kapazit|parallel|\bspeed", 1),
    ("calendars", r"calendar|kalender|downtime|maintenance|\bbreaks?\b", None),
]


@lru_cache(maxsize=1024)
def plain(title: str) -> str:
    """`Processing_Time (min)` and `processingTime` both become `processing time`."""
    title = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200])
    title = re.sub(r"[(\[].*?[)\]]", " ", unicodedata.normalize("NFKD", title), flags=re.DOTALL)
    letters = "".join(char for char in title.casefold() if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+", letters))


def is_among(title: str, titles: Sequence[str]) -> bool:
    """Whether the user means this column by one of `titles`."""
    spelled = [plain(text).replace(" ", "") or text for text in (title, *titles)]
    return spelled[0] in spelled[1:]


def candidates(titles: Sequence[str], role: str) -> list[int]:
    """The columns with the best claim to a role."""
    ranks = {}
    for column, title in enumerate(map(plain, titles)):
        bare = (_UNIT if role in ("duration", "start", "end") else _IDENTIFIER).sub("", title)
        rank = _RANKS[role].get(title, _RANKS[role].get(bare.strip()))
        if rank is not None:
            ranks[column] = rank
    return [column for column, rank in ranks.items() if rank == min(ranks.values())]


def change_made_by(title: str) -> tuple[str, int | None] | None:
    """What a column would add to the problem, and the value with which it adds nothing."""
    for change, pattern, neutral in _CHANGES:
        if re.search(pattern, plain(title)):
            return change, neutral
    if candidates([title], "start"):
        return "release dates or fixed starts", 0
    if candidates([title], "end"):
        return "due dates", None
    return None
