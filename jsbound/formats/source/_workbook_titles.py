"""The titles that mean something only in a planner's workbook, and the headers of its sheets."""

import re
from collections.abc import Sequence

from jsbound.formats.source._titles import Title, plain

_ID = r"( ?(id|no|nr|num|number|nummer|code|name|ref))?"
_TITLES = {
    "product": rf"(product|part|item|article|material|sku|teil|produkt|artikel){_ID}",
    "quantity": r"((order|ordered|planned) )?(quantity|qty|menge)( ordered)?|pieces|pcs|units"
    r"|(lot|batch) ?size|stuckzahl|anzahl",
    "setup": r"(set ?up|rust(en|zeit))( ?time)?( in)?( \w+)?",
    "remaining": r"((time )?remaining|remaining time|time left|rest(zeit|dauer))( in)?( \w+)?",
    "current step": r"(current|at) (step|operation|op)",
    "day": r"(week ?)?days?( of( the)? week)?|dates?|(week ?)?day( or)? date|(wochen)?tag|datum",
    "centre": rf"(work ?cent(er|re)|wc|pool|((machine|resource) )?group|arbeitsplatz){_ID}"
    r"|work cent(er|re)( or)? pool",
}
_PIECE = r"(pieces?|pcs?|part|unit|item|each|ea|stuck|stk)"
_PER_PIECE = re.compile(rf" (per|pro|je) {_PIECE}\b|^(piece|unit|stuck) ?(?=time|zeit)| each\b")


def has_role(title: Title, role: str) -> bool:
    if title.role is not None:
        return title.role == role
    if role == "piece":
        return (rest := _time_of_piece(title)) is not None and rest.may_be("duration")
    if role == "job":
        return title.may_be("job") and not has_role(title, "product")
    found = re.fullmatch(_TITLES[role], title.words)
    if found and role in ("setup", "remaining"):  # a further word is its unit
        return not found.groups()[-1] or bool(Title(title.words).unit)
    return bool(found)


def with_role(titles: Sequence[Title], role: str) -> list[int]:
    """The indices of those that have it. One that the user names overrules the others."""
    found = [at for at, title in enumerate(titles) if has_role(title, role)]
    return [at for at in found if titles[at].role] or found


def unit_per_piece(title: Title) -> str | None:
    """That of `Time per piece (min)` or `Run (min/pc)`."""
    return (_time_of_piece(title) or title).unit


def _time_of_piece(title: Title) -> Title | None:
    """The title less its `per piece`, if it has that."""
    words, count = _PER_PIECE.subn("", plain(title.replace("/", " per "), whole=True))
    return Title(re.sub(r"^run\b(?! time)", "run time", words)) if count else None
