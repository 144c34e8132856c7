"""Tell the layouts of numbers apart by trying each, and choose among a file's instances."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from jsbound.core import InputError
from jsbound.formats.instances._blocks import Block, blocks_of
from jsbound.formats.instances._layouts import choices_in, flexible, standard, taillard, wrapped
from jsbound.formats.instances._parsed import CHOICE, ParsedShop
from jsbound.formats.source import Source, quoted, whole


class Layout(NamedTuple):
    format: str
    description: str
    rows_per_job: int | None
    """None if an instance takes the whole block."""
    read: Callable[[Source, Block], ParsedShop]


_STANDARD = Layout("standard", "standard pairs of machine and duration", 1, standard)
_TAILLARD = Layout("taillard", "Taillard's durations, then machines", 2, taillard)
_FLEXIBLE = Layout("flexible", "the flexible job-shop layout", None, flexible)
_LAYOUTS = [
    _STANDARD,
    _TAILLARD,
    _FLEXIBLE,
    Layout("standard", "standard pairs that run across lines", None, wrapped),
    Layout(
        "taillard",
        "Taillard's matrices with the machines first",
        2,
        partial(taillard, machines_first=True),
    ),
]
_SAME_LAYOUT = {"or-library": "standard", "industrial": "standard"}


def read_matrices(source: Source, text: str) -> ParsedShop | None:
    """None if no line of the text could be a header."""
    blocks = blocks_of(source, text)
    if not blocks:
        return None
    found: list[ParsedShop | InputError] = []
    names: list[str] = []
    for block in blocks:
        try:
            shops = _read_block(source, block)
            found += shops
            names += [shop.name for shop in shops]
        except InputError as error:
            found.append(error)
            names.append(block.labels[0].get("name", ""))
    # A damaged block upsets the count of those after it, but not their names.
    if not (source.picks and source.picks[0] in names):
        wanted = whole(source.picks[0]) if source.picks else None
        for entry in found[:wanted]:
            if isinstance(entry, InputError):
                raise entry
    index = source.pick("instance", names)
    shop = found[index]
    if isinstance(shop, InputError):
        raise shop
    if len(found) > 1:
        if shop.name and shop.format == "standard":
            shop.format = "or-library"
        shop.name = shop.name or f"{source.stem}:{index + 1}"
    elif (prose := blocks[0].prose) and any(map(str.isalnum, prose[1].replace("EOF", ""))):
        shop.notes.append(f"the text from line {prose[0]} on was not used: {quoted(prose[1])}")
    return shop


def _read_block(source: Source, block: Block) -> list[ParsedShop]:
    format = _SAME_LAYOUT.get(source.options.format or "", source.options.format)
    layouts = [layout for layout in _LAYOUTS if format in (None, layout.format)]
    if block.titles and format in (None, "taillard"):
        layouts = [_TAILLARD]
    fits: list[tuple[Layout, list[ParsedShop]]] = []
    errors: dict[Layout, InputError] = {}
    for layout in layouts:
        if format and fits:
            break
        try:
            fits.append((layout, [_read(source, layout, part) for part in _parts(block, layout)]))
        except InputError as error:
            errors[layout] = error
    if not fits:
        raise errors.get(_likeliest(block), errors[layouts[0]])
    (layout, shops), *others = fits
    rivals = [
        other
        for other, theirs in others
        if len(theirs) != len(shops) or not all(map(ParsedShop.same_problem, shops, theirs))
    ]
    if CHOICE in str(errors.get(_FLEXIBLE)) and _likeliest(block) is _FLEXIBLE:
        if len(block.rows[0].cells) == 3:  # that layout's mean number of choices
            raise errors[_FLEXIBLE]
        rivals.append(_FLEXIBLE)
    if rivals:
        both = " and ".join(f"{x.description} (--format {x.format})" for x in (layout, rivals[0]))
        if rivals[0].format == layout.format:
            both = f"{layout.description} (--format {layout.format}) and {rivals[0].description}"
        raise source.error(block.rows[0].line, f"two readings fit and differ: {both}")
    return shops


def _read(source: Source, layout: Layout, block: Block) -> ParsedShop:
    trial = replace(source, notes=[])
    shop = layout.read(trial, block)
    shop.notes += trial.notes
    labels = block.labels.get(0, {})
    shop.name = labels.get("name", "")
    shop.take_names(labels.get("job_names"), labels.get("machine_names"))
    return shop


def _parts(block: Block, layout: Layout) -> Iterator[Block]:
    """Cut a block wherever one header's rows are used up and another header follows."""
    first, width = 0, len(block.rows[0].cells)
    while layout.rows_per_job:
        end = first + 1 + layout.rows_per_job * (whole(block.rows[first].cells[0]) or 0)
        if not first + 1 < end < len(block.rows) - 1 or len(block.rows[end].cells) != width:
            break
        yield replace(_slice(block, first, end), prose=None, unterminated=False)
        first = end
    yield _slice(block, first, len(block.rows))


def _slice(block: Block, first: int, end: int) -> Block:
    titles = {i - first: block.titles[i] for i in range(first + 1, end + 1) if i in block.titles}
    labels = {0: block.labels.get(first, {})}
    return replace(block, rows=block.rows[first:end], titles=titles, labels=labels)


def _likeliest(block: Block) -> Layout:
    """The layout whose shape the block has, and whose complaint is therefore worth hearing."""
    header, *rows = block.rows
    jobs, machines = whole(header.cells[0]) or 0, whole(header.cells[1]) or 0
    choices = map(choices_in, rows)
    if len(rows) == jobs and all(
        row and all((whole(cell) or 0) <= machines for pairs in row for cell in pairs[::2])
        for row in choices
    ):
        return _FLEXIBLE
    square = sum(len(row.cells) == machines for row in rows)
    return _TAILLARD if len(rows) > jobs and 2 * square > len(rows) else _STANDARD
