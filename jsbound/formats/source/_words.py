"""The short lines, such as `# open shop`, with which a file says how to read its numbers.

Such a line counts only as a whole. Other prose decides nothing.
"""

import re

from jsbound.formats.source._titles import plain

_TIME = r"(processing |process |proc )?(times?|durations?)"
_STEP = r"(step|operation|position|task)s?"
_EACH = r"(per|for each|for every|is an?|is one|are( the)?|is)"
_PHRASES = {
    "flow": r"flow ?shop|p?fss?p",
    "open": r"open ?shop|oss?p|order any|operations ((can|may) be \w+ |come |run )?in any order",
    "by machine": rf"{_TIME} (are )?((indexed|listed|ordered) )?(by|per|(on|for) each) machine"
    rf"|column k (of the {_TIME} )?is machine k|columns? {_EACH} machines?",
    "by step": rf"((?<!not )by|columns? {_EACH}) {_STEP}|in route order",
    "job rows": rf"(rows?|lines?) {_EACH} jobs?|jobs (in|as|are) rows",
    "job columns": rf"columns? {_EACH} jobs?|jobs (in|as|are) columns|transposed"
    rf"|(rows?|lines?) {_EACH} (machines?|{_STEP})",
    "duration first": rf"{_TIME} (then |before )?machine( id)?",
    "machine first": rf"machine( id)? (then |before )?{_TIME}",
    "maximal waits": r"no wait",
    "blocking": r"(with )?blocking",
    "set-up times": r"(with )?sequence dependent set ?ups?",
    "dates given in prose": r"job \w+ (is )?(released|arrives|ready|due) (at|by|on) (time )?\d+",
    "a sum": r"(minimi[sz]e )?total (weighted )?(tardiness|completion|flow ?time)",
    "parallel machines at a stage": r"(hybrid|flexible)(?= flow)",
}
OTHER_PROBLEMS = frozenset(list(_PHRASES)[-6:])
_FILLER = re.compile(
    rf"(an?|the|this|is|it|one|each|of|and|{_TIME}|(not by )?{_STEP}|instance|problem|type|kind"
    r"|variant|objective|data|format|matrix|pairs?|scheduling|permutation|job ?shop|jobs|machines"
    r"|benchmark|taillard|s|min|minutes|hours|\d+(x\d+)?|x) "
)
# People say these of durations that are listed by step as well as by machine.
_MAYBE_BY_MACHINE = re.compile(
    rf"\b{_TIME} (\w+ ){{0,5}}((by|per|in|jobs? x?|on|(on|for) (each|every)) ?machine|on m[01]\b)"
    r"|^machine times|\b(indexed|listed|ordered|sorted) by machine|\bcolumns? (\w+ ){1,2}machine"
)
WORDS_OF_FORMAT = {
    "standard": ["machine first"],
    "duration-first": ["duration first"],
    "taillard": ["job rows", "by step"],
    "transposed": ["job columns"],
    "times-by-machine": ["job rows", "by machine"],
    "flow-shop": ["flow", "job rows"],
    "flow-shop-transposed": ["flow", "job columns"],
    "open-shop": ["open"],
}


def phrases_in(line: str) -> tuple[set[str], set[str]]:
    """What a line says as a whole, and else what it mentions without denying it."""
    rest = words = plain(line, whole=True) + " "
    found = set()
    for name, phrase in reversed(_PHRASES.items()):
        rest, count = re.subn(rf"\b(?:{phrase}) ", "", rest)
        found |= {name} if count else set()
    is_job_shop = found & {"open", "flow"} and re.search("job ?shop", words)
    if found and not (_FILLER.sub("", rest) or "?" in line or is_job_shop):
        return found, set()
    found = found - {"by machine"} | ({"by machine"} if _MAYBE_BY_MACHINE.search(words) else set())
    return set(), set() if re.search(r"\b(not?|never|cannot|t|unlike)\b", words) else found
