"""What the title of a column, a key, a section or a sheet means.

A title means something only as a whole: a known word, perhaps with known qualifiers and a unit. One
that merely contains a known word is a hint, which can get a file refused but never changes a shop.
"""

import re
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property, lru_cache

from jsbound.formats.source._names import SECONDS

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
        "|process order|processing order|process step|process sequence|routing order|route order"
        "|routing position|route position|routing sequence|job step|etape|ordre|paso|secuencia",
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
    r"^(id|name) (of )?|^(no|nr|number) (?!of )|(?<=...)(id|nr|nummer|number|name)$"
    r"| (id|no|nr|num|number|nummer|name|index|idx|code)$"
)
_UNITS = {
    "milliseconds": "ms|milliseconds",
    "seconds": "s|secs?|seconds?|sekunden",
    "minutes": "m|mins?|minutes?|minuten",
    "hours": "h|hrs?|hours?|std|stunden",
    "days": "days?|tage",
    "weeks": "weeks?|wochen",
}
UNIT_SECONDS = {"milliseconds": Fraction(1, 1000), "weeks": Fraction(7 * SECONDS["days"])}
UNIT_SECONDS |= {unit: Fraction(seconds) for unit, seconds in SECONDS.items()}
_UNIT = re.compile(rf" (in )?({'|'.join(_UNITS.values())})$")

_OWNER = r"((job|order|op|operation|step|task|part|product|batch|lot|material|customer|planned|hard"
_OWNER += r"|required|requested|assigned|immediate|direct|min|minimum) )*"
_WHEN = r"( (times?|dates?|datetime|day|at|on|by|from|matrix|list|optional|(per|of|for) jobs?|[ij]"
_WHEN += r"|dt|dd|mm|yy|yyyy|hh|ss))*"
_WHO = r"( (op|operation|step|task|job|order|process|activity|stage|machine|id|no|name|list)s?)*"
_START, _END = r"(start|begin)", r"(finish|end|complete|completion|done)"
_FEATURES = {
    "release": r"(release[ds]?|ready|arrivals?|arrives|available (from|at|date|time)|rel|r[ij]?"
    rf"|est?|earliest( possible)?( {_START})?|{_START} (from|on or after)|(can|may) {_START}|snet"
    rf"|({_START} )?not? ((to )?{_START} )?(before|earlier than)|do not {_START} before"
    rf"|freigabe(datum|termin|zeit)?|fruhester (start|beginn)|verfugbar ab|material available"
    rf"|min start){_WHEN}",
    "deadline": rf"(dead ?lines?|latest( {_END})?|(must )?(be )?{_END}(d|ed)? (by|before)|frist"
    rf"|({_END} )?not? (after|later than)|spatestes ende){_WHEN}",
    "due": r"(dues?|duedates?|delivery(?! time)|promised?|(need|needed|required|ship) (by|date)"
    rf"|d ?[ij]|dd|(liefer)?termin|fallig(keit)?|echeance|fecha de entrega){_WHEN}",
    "weight": r"((tardiness|priority) )?weights?|w ?[ij]?",
    "wait": r"(waits?|waiting|(time )?lags?|delays?|transport(ation)?|(transfer|travel|move) times?"
    rf"|cool(ing)?|dry(ing)?|cure|curing|rest time|(warte|liege|transport)zeit){_WHEN}( after)?"
    r"( op| operation| time| to next)*",
    "max_wait": r"max(imum|imal)? ?(wait(ing)?|(time )?lag|delay)( time)?( after)?( time)?"
    r"|no ?wait",
    "blocking": r"(is )?blocking",
    "start": rf"((fixed|frozen|locked|pinned|firm) {_START}|must {_START})( (time|date|at|on))*",
    "family": r"((set ?up|change ?over) )?family|(set ?up|change ?over) (group|class)"
    r"|(rust)?familie|rustgruppe",
    "capacity": r"((machine|resource) )?capacity|kapazitat|machine count"
    r"|(parallel|identical|(number|no|num) of) (machines|units)",
    "after": r"(predecessors?|precedences?|pre[dc]s?|preceded by|preceding|prev|previous|prior"
    r"|depends( on)?|dependenc(y|ies)|prerequisites?|((comes|starts?|runs) )?after|requires"
    rf"|(must )?follows?|waits? for|blocked by|vorg(a|ae)nger){_WHO}",
    "before": rf"(successors?|succs?|next|followed by|(comes )?before|feeds|nachfolger){_WHO}",
    "with": r"(with|((extra|additional|further|second|secondary|shared) )?resources?|operators?"
    r"|workers?|staff|crew|setter|technician|tools?|tooling|fixtures?|jig|mou?ld|crane|bediener"
    r"|werkzeug|also needs)( (id|name|no|needed|required|[0-9]))?",
    "downtime": r"(down ?times?|down|maintenance|unavailable|outages?|breakdowns?|stillstand)"
    rf"( (to|until|start|begin|end|windows?|periods?))?{_WHEN}",
    "alternative": r"(alt|alternat(e|ives?)|backup)( (machine|resource|work cent(er|re))s?)?( \d)?"
    r"|machine ?[2-9b]|ausweichmaschine",
    "alternative time": r"(alt|alternat(e|ive)|backup) (processing )?(time|duration|hours)( time)?"
    r"( \d)?|(processing )?(time|duration) ?[2-9b]( time)?",
}
_HARMLESS = re.compile(
    r"\b(costs?|prices?|rate|address|contact|notes?|comments?|remarks?|descriptions?|terms|owner"
    r"|status|colou?r|customer|client|kunde|kosten|preis|drawing|weight|value|priority|family|group"
    r"|type|class|category|year|created|updated|modified|(order|entry|creation) date)( id| no)?$"
)
# The first pattern that is found in a title decides.
_HINTS = {
    "costs of earliness": r"earliness",
    "weight": r"tardiness|penalt|\blate(ness)? (cost|fee|weight)",
    "max_wait": r"\bmax\w* (\w+ )?(wait|lag|delay|gap|idle)|\bno ?wait|shelf life|within",
    "set-up times": r"set ?up|change ?over|\brust|ruest|clean|tear ?down|reglage",
    "overlaps and waits before an operation": r"overlap|queue|(wait|lag|delay)\w* (\w+ )?before",
    "interruptions and buffers": r"pre ?empt|interrupt|buffer",
    "blocking": r"blocking",
    "quantities": r"quantit|\bqty|(lot|batch) ?size|menge|stuckzahl|anzahl|pieces|^units$|demand",
    "capacity": r"capacit|kapazit|parallel|\bspeed|(number|no) of machines|^copies",
    "downtime": r"\bdown\b|downtime|maintenance|unavailab|not available|outage|breakdown",
    "calendars": r"calendar|kalender|\bbreaks?\b|working (hours|times?)|holiday",
    "release": r"releas|\bready|arriv|earliest|availab|(not?|never) (\w+ ){0,2}(before|earlier)"
    r"|sooner|freigabe|fruhest|verfugbar|disponib|plus tot|on hand|kick off|^r time|until",
    "deadline": r"dead ?line|latest|(not?|never) (\w+ ){0,2}(after|later)|frist|spatest|plus tard",
    "due": r"\bdue|deliver|promise|(need|requir|want)\w* (by|date)|termin\b|fallig|entrega",
    "alternative": r"\balt\b|alternat|eligib|ausweich|backup",
    "wait": r"transport|transfer|travel|\blags?\b|delay|wait(?!s? (for|on)\b)|\bmove|warte"
    r"|\b(cool|cooling|dry|drying|cure|curing|rest)\b",
    "after": r"predecess|\bpre[dc]s?\b|preced|depend|prereq|\bafter\b|follows|^needs|^once|upstream"
    r"|waits? (for|on)|vorher|anterior|^nach$|^apres|\bbom\b|bill of materials|^assembl",
    "before": r"succe?ssor|\bsuccs?\b|\bbefore\b|^then\b|feeds|downstream",
    "with": r"operator|worker|\btool|fixture|crane|^also\b",
}
NOT_MODELLED = ("costs of earliness", *list(_HINTS)[4:6])
NEUTRAL = {"quantities": 1, "capacity": 1, "max_wait": None, "start": None, "calendars": None}
"""The value, if any, with which a hint's column changes nothing. For the others it is 0."""
COUNT = r"count|units|copies|quantity|qty|anzahl"
"""A capacity, but only in a table of resources."""
_FAMILY = r"( ?(family|job|product|part|item|type|group|colou?r))?"
FROM = rf"(from|von|previous){_FAMILY}( to)?|family (from|before)"
TO = rf"(to|nach|next){_FAMILY}|family (to|after)"
"""The two families of a set-up."""
DATES = ("release", "deadline", "due")
_OF_MATRIX = r"((the|matrix|table|of|jobs?|task|op|operations?|processing|process|proc) )*(?:{})"
_OF_MATRIX += r"( (matrix|table|data|list|array))?( (by|per|on|for|in|of) .*)?"
_MATRICES = {
    "duration": r"times?|durations?|durs?|(bearbeitungs)?zeit(en)?|dauern?|(p|t|pt|ptimes?) ?[ij]*",
    "machine": r"(machines?|maschinen\w*|rout(es?|ings?)|seq|sequences?|order|mu|sigma|positions?"
    r"|ranks?|resources|mchs?|ms)( (sequences?|orders?|rout\w+|assignments?|ids?|visited))?",
}
NO_CLAIM = 9


@lru_cache(maxsize=1024)
def plain(text: str, *, whole: bool = False) -> str:
    """`Processing_Time (min)` and `processingTime` become `processing time`, unless `whole`."""
    text = unicodedata.normalize("NFKD", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[:200]))
    text = text if whole else re.sub(r"[(\[].*?[)\]]", " ", text, flags=re.DOTALL)
    letters = "".join(char for char in text.casefold() if not unicodedata.combining(char))
    return " ".join(re.findall(r"[^\W_]+", letters))


_RANKS = {
    role: {plain(title): rank for rank, group in enumerate(groups) for title in group.split("|")}
    for role, groups in _ROLES.items()
}


class Title(str):
    """A title's text and its meaning. A `role` that the user or a reader states overrules that."""

    role: str | None
    """Empty if the user has said to ignore it."""

    def __new__(cls, text: str, role: str | None = None) -> "Title":
        title = super().__new__(cls, text)
        title.role = role
        return title

    @cached_property
    def words(self) -> str:
        return plain(self) if self.role is None else ""

    def has(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.words))

    def is_one_of(self, pattern: str) -> bool:
        return bool(re.fullmatch(pattern, self.words))

    def rank(self, role: str) -> int:
        """How good its claim to a role is: -1 if stated, 0 for the role's own word, or more."""
        bare = (_UNIT if role in ("duration", "start", "end") else _IDENTIFIER).sub("", self.words)
        ranks = _RANKS[role]
        return -1 if self.role == role else ranks.get(self.words, ranks.get(bare.strip(), NO_CLAIM))

    def may_be(self, *roles: str) -> bool:
        return any(self.rank(role) < NO_CLAIM for role in roles)

    @cached_property
    def feature(self) -> str | None:
        """What it adds to the textbook shop, if the whole title says so."""
        words = plain(self.replace("(s)", ""), whole=True)
        words = words if words.endswith(" m") else _UNIT.sub(" time", words)  # m may be metres
        found = (name for name, it in _FEATURES.items() if re.fullmatch(f"{_OWNER}(?:{it})", words))
        return next(found, None) if self.role is None else self.role or None

    @cached_property
    def hint(self) -> str | None:
        """The constraint that it has a word of. A family alone is none."""
        if self.feature == "family":
            return None
        hints, words = list(_HINTS)[: 2 if self.is_harmless else None], _UNIT.sub("", self.words)
        return self.feature or next((x for x in hints if re.search(_HINTS[x], words)), None)

    @property
    def is_harmless(self) -> bool:
        """Whether it says that its column has no part in the schedule."""
        return bool(_HARMLESS.search(self.words))

    @cached_property
    def matrix(self) -> str | None:
        """`duration` or `machine`, if it is the title of such a matrix."""
        for role, known in _MATRICES.items():
            is_known = re.fullmatch(_OF_MATRIX.format(known), _UNIT.sub("", self.words))
            if (is_known or self.may_be(role)) and self.hint in (None, role):
                return role
        return None

    @property
    def unit(self) -> str | None:
        """That of `Hours` or `Time (min)`. A leading `Min` is short for minimum."""
        last = plain(self, whole=True).rpartition(" ")[2]
        return next((unit for unit, known in _UNITS.items() if re.fullmatch(known, last)), None)


def best_claims(titles: Sequence[Title], role: str) -> list[int]:
    """The indices of the titles with the best claim to a role."""
    ranks = [title.rank(role) for title in titles]
    best = min(ranks, default=NO_CLAIM)
    return [at for at, rank in enumerate(ranks) if rank == best < NO_CLAIM]
