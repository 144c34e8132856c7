"""Account for each column or key that was not used: refuse it, or list it as left out."""

import re

from jsbound.formats.source import COLUMN_ROLES, DATES, NEUTRAL, NOT_MODELLED, Title, quoted
from jsbound.formats.syntax import Column, Table
from jsbound.formats.tables._routing import Routing
from jsbound.formats.values import NUMBER, is_date, is_unknown, whole

_ABOUT_TIME = r"start|begin|finish|\bends?\b|complet|earl|\blate|\bby$|\bfrom$|target|\bship|anfang"
_ABOUT_TIME += r"|\bdone\b|\bwindow|^(d|to|stop|ende|fin)$"
_SAID = {"after": "precedences", "before": "precedences", "with": "further resources"}
_SAID |= {"alternative": "a choice of machines", "release": "release dates", "due": "due dates"}
_SAID |= {"weight": "the weights of jobs", "max_wait": "maximal waits", "start": "fixed starts"}
SETUP_TABLE = "Set-ups between families go in a table of Machine, From, To and Time"
SIMPLE_TABLE = "Any shop can be written as a table with the columns job, step, machine and duration"
SIMPLE_TABLE += ", with a row per operation; a choice of machines is several rows with one step"


def account_for_columns(table: Table, routing: Routing | None = None) -> None:
    source = table.source
    for number, column in enumerate(table.columns, 1):
        title, kind = column.title, "key" if column.is_verbatim else "column"
        # Without a routing, or after a refusal, a feature may not have had its turn.
        if column.is_taken or ((routing is None or source.causes) and title.feature):
            continue
        first = next(filter(None, column.cells), "")
        with source.gathering():
            if column.is_verbatim and source.is_exact and title.role is None and not title.hint:
                raise column.error(first, unknown_key(title))
            if found := objection(title, column.values, routing):
                raise column.error(found[0], f"the {kind} {found[1]}")
            if not title and number > 1 and NUMBER.fullmatch(first):
                column.doubt(first, f"{quoted(first)} stands in a column without a title")
            source.unused += [(kind, title or f"column {number}")] if first else []


def remarks_in(table: Table) -> list[Column]:
    """The user's own columns, which a schedule can carry along."""
    return [c for c in table.columns if c.title and not c.is_taken and any(c.cells)]


def objection(title: Title, cells: list[str], routing: Routing | None) -> tuple[str, str] | None:
    """The first of the cells under a title that could change the problem, and why."""
    hint, name = title.hint, quoted(title)
    values = [cell for cell in cells if cell.lower() not in ("inf", "no", "false")]
    if routing and title.is_one_of(r"(job )?(weights?|w ?[ij]?)") and len(values) > 1:
        hint = "weight" if any("due" in x for x in routing.job_terms.values()) else None
    neutral = NEUTRAL.get(hint or "", 0)
    odd = (value for value in values if neutral is None or whole(value) != neutral)
    times = (v for v in odd if re.match(r"\W?\d", v) or is_unknown(v) or is_date(v))
    if hint == "quantities":
        cause = "gives quantities. If each duration is that of the whole lot, pass --ignore-column"
        cause += f" {name}; if not, multiply the durations by them, or use sheets of orders and"
        cause += " routings, as `jsbound template` writes them"
    elif hint == "set-up times":
        cause = f"gives {hint}. Add one that never varies to its duration. {SETUP_TABLE}"
        cause += f". {waiver(title)}"
    elif hint == "capacity":
        cause = "may give capacities. If it says how many operations the row's machine serves at"
        cause += f" once, pass --column capacity={name}, or give a table of Machine and Capacity"
        cause += f". {waiver(title)}"
    elif hint == "calendars":
        cause = "gives working times. Those of the whole shop go on a sheet Shifts, with Day, From"
        cause += f" and To, and a row on either side of a break. {waiver(title)}"
    elif hint in NOT_MODELLED:
        cause = f"gives {hint}, which jsbound does not model. {waiver(title)}"
    elif title.is_one_of(r"(time |duration )?(unit|uom|einheit)|instance( \w+)?"):
        odd, cause = (value for value in values[1:]), "is not the same in every row"
    elif hint and title.feature:
        cause = f"gives {_SAID.get(hint, hint)} in a form that jsbound cannot read. {SIMPLE_TABLE}"
    elif hint:
        odd = times if hint in (*DATES, "wait") else odd
        cause = f"may give {_SAID.get(hint, hint)}, but is no known title. If it does, pass"
        role = hint if hint in COLUMN_ROLES else "ROLE"
        cause += f" --column {role}={name}; if not, --ignore-column {name}"
    elif title.has(_ABOUT_TIME) and not title.is_harmless:
        odd, cause = times, "may give release dates, deadlines, due dates or fixed starts. Say"
        cause += f" which, as in --column release={name} or --column start={name}; if it is only"
        cause += f" an old plan, pass --ignore-column {name}"
    elif routing and title.role is None and title in routing.machine_names:
        cause = f"is a machine, so it may mark where that is eligible. {waiver(title)}"
    else:
        return None
    return next(((value, f"{name} {cause}") for value in odd), None)


def waiver(title: str) -> str:
    return f"--ignore-column {quoted(title)} solves the shop without it, which is another problem"


def unknown_key(key: str) -> str:
    return f"the key {quoted(key)} is unknown; correct it, or pass --ignore-column {quoted(key)}"
