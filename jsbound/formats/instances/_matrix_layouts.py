"""Taillard's layouts: two matrices for a job shop or an open shop, and one for a flow shop."""

import heapq
import re
from collections.abc import Sequence
from dataclasses import replace

from jsbound.core import Ints
from jsbound.formats.instances._blocks import Block
from jsbound.formats.instances._layouts import (
    cells_in,
    expect_rows,
    is_regular,
    no_header,
    places_in,
    require_no_header,
    size_of,
)
from jsbound.formats.instances._matrices import of_one_matrix, of_two_matrices
from jsbound.formats.instances._matrix import Matrix
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._words import Ambiguous, Words, apply_shop_kind, two_readings
from jsbound.formats.source import Row, Source, counted, whole

# His files of open shops differ from those of job shops only in the wording of the titles.
_OPEN_SHOP_TITLES = re.compile(r"number of jobs.*machine seed.*processing times", re.IGNORECASE)
_LARGEST_TO_BOUND = 20_000
"""Operations. Files that state bounds are small, and the bound below is plain Python."""


def taillard(
    source: Source, block: Block, words: Words, *, machines_first: bool = False
) -> ParsedShop:
    """A matrix of durations, then a matrix of machines."""
    header, *rows = block.rows
    jobs, machines = size_of(source, header)
    is_turned = jobs != machines and {(len(rows), len(r.cells)) for r in rows} == {
        (2 * machines, jobs)
    }
    if jobs == 2 * machines and not (block.titles or words.job_columns):
        is_turned = False  # standard pairs have that shape too
    times, routes = _halves(source, block, is_turned, machines_first)
    may_turn = (
        is_turned or words.job_columns or jobs > 3
    )  # smaller ones have tidy columns by chance
    is_tidy = routes.has_tidy_rows or (may_turn and routes.transposed().has_tidy_rows)
    if not is_tidy and (is_turned or not (block.titles or source.options.format)):
        odd = next((j for j, row in enumerate(routes.rows) if len(set(row)) < len(row)), 0)
        cause = "this job does not visit each machine once, so the layout is in doubt"
        source.doubt(routes.places(odd), cause, "transposed" if is_turned else "taillard")
    shop = of_two_matrices(source, times, routes, words, (jobs, machines), "taillard")
    if machines_first and not block.titles:
        shop.notes.append("the matrix of machines comes before that of durations")
    has_bounds = len(header.cells) == 6 and not (source.options.format or words.open)
    if has_bounds and _is_open_shop(source, block, shop, words):
        apply_shop_kind(source, shop, Words(open=True))
    return shop


def _halves(
    source: Source, block: Block, is_turned: bool, machines_first: bool
) -> tuple[Matrix, Matrix]:
    """The durations and the machines."""
    header, *rows = block.rows
    jobs, machines = size_of(source, header)
    titles = sorted(block.titles.items())
    if len(titles) > 2 or len({title for _, title in titles}) < len(titles):
        raise source.error(header.line, "expected one Times matrix and one Machines matrix")
    middle = machines if is_turned else jobs
    for index, title in titles:
        machines_first = (title == "machines") == (index == 1)
        middle = middle if index == 1 else index - 1
    first, second = rows[:middle], rows[middle:]
    times, routes = (second, first) if machines_first else (first, second)
    if is_turned:
        return _matrix(times), _matrix(routes)
    if middle != jobs and len(cells_in(first)) == len(cells_in(second)) == jobs * machines:
        return _matrix(times, machines), _matrix(routes, machines)
    for half in (first, second):
        name = "durations" if half is times else "machines"
        why = f"the header says {counted(jobs, 'job')}, each with a row of {name}"
        expect_rows(source, block, half, jobs, why)
    for row in rows:
        if len(row.cells) != machines:
            cause = f"the header says {machines} machines, but this row has {len(row.cells)}"
            raise source.error(row.line, cause)
    return _matrix(times), _matrix(routes)


def one_matrix(source: Source, block: Block, words: Words) -> ParsedShop:
    header, *rows = block.rows
    is_data = len(header.cells) > 2 and {len(row.cells) for row in rows} == {len(header.cells)}
    if is_data and len(rows) not in map(whole, header.cells[:2]):
        require_no_header(source, block, words, words.jobs)
        return of_one_matrix(source, _matrix(block.rows), words, (words.jobs, None))
    jobs, machines = size_of(source, header)
    if not rows or {(len(rows), len(r.cells)) for r in rows} - {(jobs, machines), (machines, jobs)}:
        cause = f"expected a matrix of durations for {jobs} jobs and {machines} machines"
        raise source.error(header.line, cause)
    # Taillard's flow shops have one seed and two bounds, above a row per machine.
    is_his = words.flow or re.search("initial seed", " ".join(block.words), re.IGNORECASE)
    if len(header.cells) == 5 and is_his and not (words.open or source.options.format):
        words = replace(words, flow=True, job_columns=not words.job_rows)
    return of_one_matrix(source, _matrix(rows), words, (jobs, machines))


def headerless_matrices(source: Source, block: Block, words: Words) -> ParsedShop:
    """Two matrices of one shape, of which just one has each machine once in every row."""
    middle = len(block.rows) // 2
    halves = [_matrix(block.rows[:middle]), _matrix(block.rows[middle:])]
    require_no_header(source, block, words, middle)
    fits = [half.has_tidy_rows and len(half.rows) > 1 for half in halves]
    if halves[0].shape != halves[1].shape or not halves[0].shape or sum(fits) != 1:
        raise no_header(source, block.rows[0])
    source.note(
        "there is no header; the rows were read as a matrix of durations and one of machines"
    )
    return of_two_matrices(
        source, halves[fits[0]], halves[fits[1]], words, (None, None), "taillard"
    )


def _matrix(rows: Sequence[Row], width: int | None = None) -> Matrix:
    """With a `width`, the rows of the matrix run across lines."""
    if width is None:
        return Matrix([row.cells for row in rows], lambda row: rows[row].line)
    cells = cells_in(rows)
    return Matrix(
        [cells[at : at + width] for at in range(0, len(cells), width)], places_in(rows, width)
    )


def _is_open_shop(source: Source, block: Block, shop: ParsedShop, words: Words) -> bool:
    """Judge by the titles, and by the header's upper bound, which a schedule has reached."""
    header = block.rows[0]
    upper, lower = ((whole(cell) or 0) * shop.ticks_per_unit for cell in header.cells[4:])
    if shop.ticks.size > _LARGEST_TO_BOUND or not is_regular(shop):
        return False
    ticks = shop.ticks.reshape(len(shop.lengths), -1)
    ends = ticks.cumsum(axis=1)
    heads, tails = (ends - ticks).ravel(), (ends[:, -1:] - ends).ravel()
    on = [shop.machines == machine for machine in range(len(shop.machine_names))]
    as_open = max(ends.max(), *(shop.ticks[each].sum() for each in on))
    as_published = max(
        ends.max(), *(heads[x].min() + shop.ticks[x].sum() + tails[x].min() for x in on)
    )
    as_job_shop = max(_preemptive_bound(heads[x], shop.ticks[x], tails[x]) for x in on)
    titles = " ".join(" ".join(block.words).split())
    worded = bool(_OPEN_SHOP_TITLES.search(titles)) and not words.job_shop
    contradicts = as_open <= upper < as_job_shop
    if worded and contradicts:
        source.note(
            f"as a job shop it could not reach the header's upper bound of {header.cells[4]}"
        )
        return True
    if contradicts or (worded and not as_open < lower == as_published):
        readings = ("a job shop", "taillard"), ("an open shop", "open-shop")
        because = (
            "header's upper bound is too low for a job shop"
            if contradicts
            else "titles are those of Taillard's open shops"
        )
        raise Ambiguous(f"{two_readings(source, header.line, *readings)}. The {because}")
    if 0 < upper < as_open:
        source.note("no schedule can reach the header's upper bound")
    return False


def _preemptive_bound(heads: Ints, ticks: Ints, tails: Ints) -> int:
    """Jackson's: one machine always works on the released operation with the longest tail."""
    coming = sorted(zip(heads.tolist(), tails.tolist(), ticks.tolist(), strict=True), reverse=True)
    released: list[tuple[int, int]] = []
    now = bound = 0
    while coming or released:
        now = now if released else max(now, coming[-1][0])
        while coming and coming[-1][0] <= now:
            _, tail, left = coming.pop()
            heapq.heappush(released, (-tail, left))
        minus_tail, left = heapq.heappop(released)
        run = min(left, coming[-1][0] - now) if coming else left
        now += run
        if run < left:
            heapq.heappush(released, (minus_tail, left - run))
        else:
            bound = max(bound, now - minus_tail)
    return bound
