"""Account for each column or key that was not used: refuse it, or show that it is harmless."""

import re
from collections.abc import Sequence

from jsbound.core import InputError
from jsbound.formats.source import (
    NOT_MODELLED,
    NUMBER,
    Columns,
    Place,
    Source,
    feature_of,
    is_among,
    is_date,
    is_unknown,
    plain,
    quoted,
    whole,
    why_unknown,
)

_HARMLESS = re.compile(
    r"cost|price|kosten|preis|comment|\bnotes?\b|remark|descri|customer|client|kunde|colou?r"
    r"|status|drawing|weight|value|priorit|(order|entry|creation) date|created|updated|modified"
)
_ABOUT_TIME = re.compile(
    r"start|begin|finish|\bends?\b|complet|earl|\blate|\bby$|until|\bfrom$|target|\bship|anfang"
    r"|\bdone\b|\bwindow"
)
_ONE_VALUE = re.compile(r"(time |duration )?(unit|uom|einheit)|instance( \w+)?")


def is_harmless(title: str) -> bool:
    """Whether the title says that its column has no part in the schedule."""
    return bool(_HARMLESS.search(plain(title)))


def account_for_columns(columns: Columns, has_due_dates: bool = False) -> None:
    source, table = columns.source, columns.table
    unused, kind = [], "key" if table.verbatim else "column"
    for column, (title, cells) in enumerate(zip(table.titles, table.columns, strict=True)):
        if columns.free[column] and table.closed and not feature_of(title):
            place = columns.places(column)(next((r for r, c in enumerate(cells) if c), 0))
            raise unknown_key(source, place, title.removeprefix("job "))
        if not any(cells):
            continue
        if not title:
            row = next(row for row, cell in enumerate(cells) if cell)
            if column and NUMBER.fullmatch(cells[row]):
                cause = f"{quoted(cells[row])} stands in a column without a title"
                source.doubt(table.places(row), cause, table.format)
            unused.append(f"column {column + 1}")
        elif columns.free[column]:
            values = columns.values(column)
            if objection := objection_to(title, values, has_due_dates):
                raise columns.error(column, objection[0], f"the {kind} {objection[1]}")
            unused.append(quoted(title))
        elif is_among(title, source.options.ignore_columns):
            unused.append(quoted(title))
    if unused:
        source.note(f"{kind}s that were not used: {', '.join(unused)}")


def objection_to(
    title: str, values: Sequence[str], has_due_dates: bool = False
) -> tuple[str, str] | None:
    """The first value that would change the problem, and why."""
    feature, words, name = feature_of(title), plain(title), quoted(title)
    values = [value for value in values if value.lower() != "inf"]
    if has_due_dates and re.fullmatch(r"(job )?(weights?|w ?[ij]?)", words) and len(values) > 1:
        feature = "sum objectives"
    if feature in NOT_MODELLED:
        neutral = NOT_MODELLED[feature]
        odd = [v for v in values if neutral is None or whole(v) != neutral]
        odd = [value for value in odd if value.lower() not in ("no", "false")]
        cause = f"{name} gives {feature}, which jsbound does not model. {waiver(title)}"
        if feature == "quantities":
            cause = f"{name} gives quantities. If each duration is that of the whole lot, pass "
            cause += f"--ignore-column {name}; if not, multiply the durations by them"
    elif _ONE_VALUE.fullmatch(words):
        odd, cause = values[1:], f"{name} is not the same in every row"
    elif feature:
        odd = [value for value in values if whole(value) != 0]
        what = {"after": "precedences", "before": "precedences", "with": "further resources"}
        cause = f"{name} gives {what.get(feature, feature)} in a form that jsbound cannot read; "
        cause += "write the shop as a table with a row per operation, or in jsbound's JSON"
    elif _ABOUT_TIME.search(words) or words in ("d", "to", "stop", "ende", "fin"):
        times = (
            v for v in values if NUMBER.fullmatch(v) or is_date(v) or is_unknown(v) or ":" in v
        )
        odd = [value for value in times if whole(value) != 0][:1]
        cause = (
            f"{name} may give release dates, deadlines or due dates. Say which, as "
            f"in --column release={name}; if it is only an old plan, pass --ignore-column {name}"
        )
    else:
        return None
    if odd and is_unknown(odd[0]):
        cause = f"{name} {why_unknown(odd[0])}"
    return (odd[0], cause) if odd else None


def waiver(title: str) -> str:
    return f"--ignore-column {quoted(title)} solves the shop without it, which is another problem"


def unclear(source: Source, place: Place, title: str, what: str, role: str = "") -> InputError:
    advice = f"--column {role}={quoted(title)} takes it as the role {role}, and " if role else ""
    return source.error(place, f"{quoted(title)} may give {what}. {advice}{waiver(title)}")


def unknown_key(source: Source, place: Place, key: str) -> InputError:
    cause = f"the key {quoted(key)} is unknown; correct it, or pass --ignore-column {quoted(key)}"
    return source.error(place, cause)
