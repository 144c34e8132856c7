"""Tell the layouts of numbers apart by trying each, and choose among a file's instances."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from jsbound.core import InputError
from jsbound.formats.instances._blocks import Block, blocks_of
from jsbound.formats.instances._flexible_layouts import assembly, choices_in, flexible
from jsbound.formats.instances._layouts import is_regular
from jsbound.formats.instances._leftovers import is_harmless
from jsbound.formats.instances._matrix_layouts import headerless_matrices, one_matrix, taillard
from jsbound.formats.instances._named_values import add_named_values
from jsbound.formats.instances._pair_layouts import (
    counts_jobs,
    duration_first,
    headerless,
    labelled,
    standard,
    swapped_header,
    wrapped,
)
from jsbound.formats.instances._parsed import ParsedShop
from jsbound.formats.instances._words import (
    Ambiguous,
    Words,
    apply_shop_kind,
    matrix_role,
    two_readings,
    words_in,
)
from jsbound.formats.source import NUMBER, Source, quoted, whole


class Layout(NamedTuple):
    format: str
    description: str
    rows_per_job: int | None
    """None if an instance takes the whole block."""
    read: Callable[[Source, Block, Words], ParsedShop]


Fit: TypeAlias = tuple[Layout, list[ParsedShop]]
"""A layout, and the instances that a block holds in it."""

_STANDARD = Layout("standard", "standard pairs of machine and duration", 1, standard)
_TAILLARD = Layout("taillard", "Taillard's durations, then machines", 2, taillard)
_FLEXIBLE = Layout("flexible", "the flexible job-shop layout", None, flexible)
_ASSEMBLY = Layout("assembly", "operations, arcs and options", None, assembly)
_ONE_MATRIX = Layout("flow-shop", "the durations of a flow shop", 1, one_matrix)
_HEADERLESS = Layout("standard", "pairs without a header", None, headerless)
_USUAL = [
    _STANDARD,
    _TAILLARD,
    _FLEXIBLE,
    _ASSEMBLY,
    Layout("standard", "standard pairs that run across lines", None, wrapped),
    Layout(
        "taillard",
        "Taillard's matrices with the machines first",
        2,
        partial(taillard, machines_first=True),
    ),
]
# These never dispute a usual reading in which each job visits each machine once.
_UNUSUAL = [
    Layout("labelled", "rows that begin with the job or its count of operations", 1, labelled),
    Layout("duration-first", "each duration before its machine", 1, duration_first),
    Layout("standard", "a header with the machines first", None, swapped_header),
    _HEADERLESS,
    Layout("taillard", "two matrices without a header", None, headerless_matrices),
]
_LAYOUT_OF = {
    **dict.fromkeys(["or-library", "industrial"], ("standard",)),
    **dict.fromkeys(["transposed", "times-by-machine"], ("taillard",)),
    "duration-first": ("duration-first", "standard"),
    "flow-shop": ("flow-shop", "standard"),
    "flow-shop-transposed": ("flow-shop",),
    "open-shop": ("flow-shop", "taillard", "standard"),
}


def read_number_rows(source: Source, text: str) -> ParsedShop | None:
    """None if no line of the text could be a header."""
    found = source.once((text, source.options), lambda: _all_instances(source, text))
    if not found:
        return None
    names = [name for name, _ in found]
    # A damaged block upsets the count of those after it, but not their names.
    if not (source.picks and source.picks[0] in names):
        wanted = whole(source.picks[0].lstrip("#")) if source.picks else None
        for _, entry in found[:wanted]:
            if isinstance(entry, InputError):
                raise entry
    index = source.pick("instance", names)
    shop = found[index][1]
    if isinstance(shop, InputError):
        raise shop
    if len(found) > 1:
        if shop.name and shop.format == "standard":
            shop.format = "or-library"
        shop.name = shop.name or f"{source.stem}:{index + 1}"
    return shop


def has_header(text: str) -> bool:
    """Whether the first row of numbers is short enough for a header, and no title is above it."""
    blocks = blocks_of(text[: 2**16])
    if not blocks or any(
        matrix_role(line)
        for line in blocks[0].words[:1]
        if not blocks[0].titles.get(1) and "#" not in line
    ):
        return False
    return "stray" not in blocks[0].labels[0]


def _all_instances(source: Source, text: str) -> list[tuple[str, ParsedShop | InputError]]:
    blocks = blocks_of(text)
    found: list[tuple[str, ParsedShop | InputError]] = []
    for before, block in zip([None, *blocks], blocks, strict=False):
        header, name = block.rows[0], block.labels[0].get("name", "")
        try:
            found += [(shop.name, shop) for shop in _read_block(source, block, len(blocks) == 1)]
        except InputError as error:
            is_alike = before and len(header.cells) == len(before.rows[0].cells) and block.rows[1:]
            if before and before.prose and not is_alike:
                cause = f"the numbers under {quoted(before.prose[1])} are no part of a known layout"
                found.append((name, source.error(header.line, cause)))
            else:
                found.append((name, error))
    if len(found) == 1 and isinstance(shop := found[0][1], ParsedShop):
        line, prose = blocks[0].prose or (0, "")
        for words in blocks[0].words if prose else ():
            title, numbers = (
                re.split(r"[:=]|$", words, maxsplit=1)[0],
                re.findall(r"\b\d[\d.]*", words),
            )
            if (
                len(numbers) == len(shop.lengths) > 2
                and title != words
                and not (is_harmless(title) or re.search(r"[#\d]", title))
            ):
                source.doubt(line, f"{quoted(title.strip())} has a number for each job", "standard")
        if any(map(str.isalnum, prose.replace("EOF", ""))):
            shop.notes.append(f"the text from line {line} on was not used: {quoted(prose)}")
    return found


def _read_block(source: Source, block: Block, is_alone: bool) -> list[ParsedShop]:
    noted = replace(source, notes=[])
    words = words_in(noted, "\n".join(block.words))
    errors: dict[Layout, InputError] = {}

    def fitting(layouts: Iterable[Layout]) -> Iterator[Fit]:
        for layout in layouts:
            try:
                yield layout, [_read(noted, layout, part, words) for part in _parts(block, layout)]
            except InputError as error:
                errors[layout] = error

    layouts = [*_USUAL, *(_UNUSUAL if is_alone else _UNUSUAL[:3]), _ONE_MATRIX]
    if format := source.options.format:
        named = [
            x for name in _LAYOUT_OF.get(format, (format,)) for x in layouts if x.format == name
        ]
        for _, shops in fitting(named):
            return shops
        if not named:
            raise source.error(None, f"it is not in the format {format}")
        raise errors[named[0]]
    if len(set(block.titles.values())) == 2:
        layouts = [_TAILLARD]
    fits = list(fitting(x for x in layouts if x in _USUAL))
    if not any(map(is_regular, (shops[0] for _, shops in fits))) or words.duration_first:
        fits += fitting(x for x in layouts if x not in _USUAL)
    if not fits:
        doubts = [e for x, e in errors.items() if isinstance(e, Ambiguous) and x is not _ONE_MATRIX]
        raise doubts[0] if doubts else errors.get(_closest(block), errors[layouts[0]])
    if isinstance(error := errors.get(_ONE_MATRIX), Ambiguous) and (
        words.flow or words.open or block.titles
    ):
        raise error  # the file says that it is a matrix, which only by chance makes pairs
    (layout, shops), *others = _preferred(fits, block.rows[0].cells, words)
    for other, theirs in others:
        if len(theirs) != len(shops) or not all(map(ParsedShop.same_problem, shops, theirs)):
            if other.format == layout.format:
                cause = f"{layout.description} (--format {layout.format}) and {other.description}"
                raise Ambiguous(
                    source.message(block.rows[0].line, f"two readings fit and differ: {cause}")
                )
            readings = [
                (x.description, s[0].format if x is _ONE_MATRIX else x.format)
                for x, s in [(layout, shops), (other, theirs)]
            ]
            raise two_readings(source, block.rows[0].line, *readings)
    return shops


def _preferred(fits: list[Fit], header: Sequence[str], words: Words) -> list[Fit]:
    """One reading, if the file's words, its header or a pattern beyond chance single it out."""
    for layout, (shop, *_) in fits:
        rivals = [shops[0] for other, shops in fits if other is not layout]
        if layout is _FLEXIBLE:  # its header ends in the mean number of options
            wins = len(header) == 3 and (not shop.is_textbook or whole(header[2]) == 1)
        elif layout is _ONE_MATRIX:  # it fits only if the file names the kind of shop
            wins = not any(map(_is_flow_shop, rivals))
        elif layout.format == "duration-first":
            wins = words.duration_first and (is_regular(shop) or not any(map(is_regular, rivals)))
        else:
            wins = layout.format == "labelled" and is_regular(shop) and len(shop.lengths) > 2
        if wins:
            return [fit for fit in fits if fit[0] is layout]
    return fits


def _is_flow_shop(shop: ParsedShop) -> bool:
    if len(set(shop.lengths)) > 1:
        return False
    routes = shop.machines.reshape(len(shop.lengths), -1)
    return bool((routes == routes[0]).all())


def _read(source: Source, layout: Layout, block: Block, words: Words) -> ParsedShop:
    for index in block.titles if layout.format != "taillard" else ():
        if 1 < index < len(block.rows):
            raise source.error(block.rows[index].line, "a title stands between the rows")
    trial = replace(source, notes=list(source.notes))
    shop = layout.read(trial, block, words)
    labels = block.labels.get(0, {})
    shop.name = labels.get("name", "")
    shop.take_names(labels.get("job_names"), labels.get("machine_names"))
    if layout.format not in ("taillard", "flow-shop"):
        apply_shop_kind(trial, shop, words)
    for line, title, rows, in_comment in block.sections:
        values: list[Any] = [row.cells for row in rows]
        if (
            in_comment
            and len(rows) == 1
            and rows[0].line == line
            and len(values[0]) != len(shop.lengths)
        ):
            continue
        if values:
            values = values[0] if len(values) == 1 else _without_jobs(values, shop.lengths)
            add_named_values(trial, shop, title, values[0] if len(values) == 1 else values, line)
    shop.notes += trial.notes
    return shop


def _without_jobs(rows: list[list[str]], lengths: Sequence[int]) -> list[Any]:
    """The values of a section whose rows may begin with the job, as `2 6` or `Job 2: 6` does."""
    numbers = [re.findall(r"\d+", " ".join(row[:-1])) for row in rows]
    is_text = not any(NUMBER.fullmatch(row[0]) for row in rows)
    if all(len(found) == 1 for found in numbers) and (is_text or set(lengths) != {2}):
        return [row[-1] for row in rows] if counts_jobs([found[0] for found in numbers]) else rows
    return rows


def _parts(block: Block, layout: Layout) -> Iterator[Block]:
    """Cut a block wherever one header's rows are used up and another header follows."""
    first, width = 0, len(block.rows[0].cells)
    while layout.rows_per_job:
        end = first + 1 + layout.rows_per_job * (whole(block.rows[first].cells[0]) or 0)
        if not first + 1 < end < len(block.rows) - 1 or len(block.rows[end].cells) != width:
            break
        yield replace(_slice(block, first, end), prose=None, unterminated=False, sections=[])
        first = end
    yield _slice(block, first, len(block.rows))


def _slice(block: Block, first: int, end: int) -> Block:
    titles = {i - first: title for i, title in block.titles.items() if first < i <= end}
    labels = {0: block.labels.get(first, {})}
    return replace(block, rows=block.rows[first:end], titles=titles, labels=labels)


def _closest(block: Block) -> Layout:
    """The layout whose shape the block has, and whose complaint is therefore worth hearing."""
    header, *rows = block.rows
    jobs, machines = whole(header.cells[0]) or 0, whole(header.cells[1]) or 0
    widths = [len(row.cells) for row in rows]
    if len(header.cells) == 3 and len(rows) > machines > 1 and set(widths[:machines]) == {2}:
        return _ASSEMBLY
    if 2 * sum(choices_in(row.cells) is not None for row in rows) > len(rows):
        return _FLEXIBLE
    if len(rows) > jobs and 2 * widths.count(machines) > len(rows):
        return _TAILLARD
    # Pairs with a slip in them have the shape of a matrix too, but few values where machines go.
    firsts = [whole(cell) for row in rows for cell in row.cells[::2]]
    if len(set(widths)) == 1 and (len(rows), widths[0]) in [(jobs, machines), (machines, jobs)]:
        too_high = sum(number is None or number > machines for number in firsts)
        is_matrix = widths[0] % 2 or 4 * too_high > len(firsts) + 3 or block.titles
        return _ONE_MATRIX if is_matrix else _STANDARD
    if len(header.cells) > 2 and set(widths) == {len(header.cells)} and len(rows) != jobs:
        is_pairs = widths[0] % 2 == 0 and (len(rows) < 2 or 3 * len(set(firsts)) <= 2 * len(firsts))
        return _HEADERLESS if is_pairs else _ONE_MATRIX
    return _STANDARD
