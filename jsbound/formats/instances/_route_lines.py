"""Text with a line per job, such as `Gate: Saw 5, Drill 3`."""

import re

from jsbound.formats.instances._operation_rows import read_table
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._visits import Visit, machines_first, visits_in
from jsbound.formats.instances._words import words_in
from jsbound.formats.source import NUMBER, ROLES, Source, Table, lines_of, quoted


def read_route_lines(source: Source, text: str) -> ParsedShop | None:
    """None unless the jobs are all that the text has, but for comments and a title."""
    lines: dict[str, int] = {}
    jobs: list[list[Visit]] = []
    words = []
    for number, line in enumerate(lines_of(text), 1):
        name, _, route = (part.strip() for part in line.partition(":"))
        if not line.strip() or name.startswith(("#", "//")):
            words.append(line)
        elif visits := visits_in(route) or _bare_pairs(route):
            if lines.setdefault(name, number) != number:
                raise source.error(number, f"job {quoted(name)} is on line {lines[name]} too")
            jobs.append(visits)
        elif jobs:
            raise source.error(number, f"{quoted(line.strip())} is not a job and its operations")
        elif re.search(r"\d\D+\d|:.*\d", line):
            return None  # that may be a damaged job
        else:
            words.append(line)
    if len(jobs) < 2:
        return None
    said = words_in(source, "\n".join(words))
    jobs = machines_first(source, jobs, said)
    rows = [(name, *visit) for name, job in zip(lines, jobs, strict=True) for visit in job]
    columns = list(map(list, zip(*rows, strict=True)))
    return read_table(
        source, Table("labelled", list(ROLES), columns, lambda row: lines[rows[row][0]]), said
    )


def _bare_pairs(text: str) -> list[Visit] | None:
    cells = text.replace(",", " ").split()
    if not cells or len(cells) % 2 or not all(map(NUMBER.fullmatch, cells[1::2])):
        return None
    return list(zip(cells[::2], cells[1::2], strict=True))
