"""What a file's titles and comments say about how to read its numbers."""

import re
from dataclasses import dataclass

from jsbound.core import InputError
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.source import Place, Source, feature_of, plain, quoted, rank_of

_DENIAL = re.compile(
    r"\b(not|non|rather than|instead of|without|no(?! wait)) (an? |the )?\w+( \w+)?"
)
_TIME = r"(processing |process |proc )?(times?|durations?)"
_STEP = r"(step|operation|position|task)s?"
_EACH = r"(per|for each|for every|is an?|is one|are( the)?|is|=)"
_ARRAY = rf"({_TIME}|p|t|d)"
_PATTERNS = {
    "flow": r"\bflow ?shop|\bp?fs[s]?p\b|\bflow line",
    "open": r"\bopen ?shop|\bos[s]?p\b|\boperations (\w+ ){0,4}in any order|^order any$",
    "job_shop": r"\bjob ?shop",
    "by_machine": rf"\b{_TIME} (\w+ ){{0,5}}(by|per) machine|\b{_ARRAY} (job|j|i) machine\b"
    rf"|^{_TIME} (\w+ ){{0,5}}(on( each| every)?|for each) (machine|m[01]\b)"
    rf"|\bcolumns? (\w+ )?({_EACH} )?machine|\b(indexed|listed|ordered|sorted) by machine",
    "by_step": rf"\b(by|per|for each) {_STEP}\b|\bcolumns? (\w+ )?({_EACH} )?{_STEP}\b"
    r"|\bin (processing|route|routing|operation|technological|visiting) order",
    "job_rows": rf"\b(rows?|lines?) (\w+ )?({_EACH} )?jobs?\b|\bjobs (in|as|are) rows",
    "job_columns": rf"\bcolumns? (\w+ )?({_EACH} )?jobs?\b|\bjobs (in|as|are) columns|\btransposed"
    rf"|\b(rows?|lines?) ({_EACH} )?(machines?|{_STEP})\b(?! (and )?{_TIME})",
    "duration_first": rf"\b{_TIME} (and |then |before )?machine(?! (seed|order|sequence))( id)?\b",
    "machine_first": rf"\bmachine( id| number)? (and |then |before )?{_TIME}\b",
}
# People say these of durations that are listed by step as well as by machine.
_MAYBE_BY_MACHINE = re.compile(
    rf"\b{_TIME} (\w+ ){{0,5}}((on( each| every)?|in|jobs? x) machine|on m[01]\b)|^machine times$",
    re.MULTILINE,
)
_NOT_MODELLED = {
    "maximal lags": r"\bno wait\b",
    "blocking": r"\bblocking (job|flow|shop)|\bwith blocking",
    "set-up times": r"\bsequence dependent",
    "dates given in prose": r"\bjobs? (\w+ ){1,4}(released|arrives?|ready|due) (\w+ ){0,2}\d+",
    "sum objectives": r"\b(total|sum of|mean) (weighted )?(tardiness|completion|flow ?time)",
    "parallel machines at a stage": r"\b(hybrid|flexible) flow ?shop",
}


@dataclass(frozen=True)
class Words:
    flow: bool = False
    open: bool = False
    job_shop: bool = False
    by_machine: bool = False
    """A column of durations is a machine. If `by_step` holds too, that is in doubt."""
    by_step: bool = False
    job_rows: bool = False
    job_columns: bool = False
    duration_first: bool = False
    machine_first: bool = False
    jobs: int | None = None


_OF_FORMAT = {
    "standard": Words(machine_first=True),
    "duration-first": Words(duration_first=True),
    "taillard": Words(job_rows=True, by_step=True),
    "transposed": Words(job_columns=True),
    "times-by-machine": Words(job_rows=True, by_machine=True),
    "flow-shop": Words(flow=True, job_rows=True),
    "flow-shop-transposed": Words(flow=True, job_columns=True),
    "open-shop": Words(open=True),
}


def words_in(source: Source, text: str, format: str = "standard") -> Words:
    """A format that the user names overrules the file. Words that contradict each other cancel."""
    lines = [re.sub(r"[\W_]+", " ", line).strip() for line in text[-20_000:].lower().split("\n")]
    text = "\n".join(_DENIAL.sub("-", line) for line in lines)
    for what, pattern in _NOT_MODELLED.items():
        if found := re.search(pattern, text):
            cause = f"the file says {quoted(found[0])}, and jsbound does not model {what}"
            source.doubt(None, cause, format)
    if source.options.format in _OF_FORMAT:
        return _OF_FORMAT[source.options.format]
    said = {name: bool(re.search(f"(?m){pattern}", text)) for name, pattern in _PATTERNS.items()}
    for one, two in [("job_rows", "job_columns"), ("duration_first", "machine_first")]:
        if said[one] and said[two]:
            said[one] = said[two] = False
    if not (said["by_machine"] or said["by_step"]) and _MAYBE_BY_MACHINE.search(text):
        said["by_machine"] = said["by_step"] = True
    count = re.search(r"\b(\d{1,9}) jobs\b", text) or re.search(r"(?m)\bjobs (\d{1,9})\b", text)
    return Words(**said, jobs=int(count[1]) if count else None)


def apply_shop_kind(source: Source, shop: ParsedShop, words: Words) -> None:
    """Free the order of each job if the file says that it is an open shop."""
    if words.open and words.job_shop:
        raise two_readings(source, None, ("a job shop", "standard"), ("an open shop", "open-shop"))
    if words.open:
        for job in range(len(shop.lengths)):
            shop.job_terms[job].setdefault("order", "any")
        shop.notes.append("read as an open shop: each job's operations may come in any order")
    elif words.flow:
        shop.notes.append(
            "a flow shop is solved as a job shop, in which jobs may overtake each other; the best "
            "permutation schedule can be longer"
        )


def two_readings(source: Source, place: Place, *readings: tuple[str, str]) -> InputError:
    """Each reading is a description and the format that chooses it."""
    listed = " and ".join(f"{what} (--format {format})" for what, format in readings)
    count = "two" if len(readings) == 2 else "several"
    return Ambiguous(source.message(place, f"{count} readings fit and differ: {listed}"))


class Ambiguous(InputError):
    """A refusal that no other reading of the file may overrule."""


def matrix_role(title: str) -> str | None:
    """`times` or `machines`, if a key, a sheet or a line has the title of such a matrix."""
    words = re.sub(
        r"^((the|matrix|table|of|job|jobs|task|op|operation|operations|processing|process|proc) )+",
        "",
        plain(title),
    )
    if feature_of(title) or re.search(
        r"\b(number|nb|num|n) (of )?(jobs|machines)|seed|pair", words
    ):
        return None
    if re.match(r"(times?|durations?|durs?|(bearbeitungs)?zeit(en)?|dauern?)\b", words) or (
        rank_of(title, "duration") is not None
        or re.fullmatch(r"(p|t|pt|ptimes?) ?([ij]{2}|matrix)?", words)
    ):
        return (
            None
            if re.fullmatch(r"\w+ (and )?machines?|time (limit|unit|horizon)", words)
            else "times"
        )
    if re.match(
        r"(machines?|maschinen\w*|rout\w+|seq\w*|order|mu|sigma|positions?|ranks?)\b", words
    ) or (rank_of(title, "machine") is not None or words in ("resources", "mch", "mchs", "ms")):
        return None if re.search(r"\b(times?|durations?|names?|count)\b", words) else "machines"
    return None
