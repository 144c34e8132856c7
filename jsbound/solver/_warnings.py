"""What a result should say about a shop that is probably not the one that its author meant."""

import warnings
from dataclasses import replace

import numpy as np

from jsbound.board import Board
from jsbound.core import Result, Shop
from jsbound.solver._long_waits import NAMED, long_waits


def with_warnings(board: Board, result: Result) -> Result:
    texts = long_waits(board) + ([] if board.plan else _hurried_setups(board.shop)[:NAMED])
    for text in texts:
        warnings.warn(text, RuntimeWarning, stacklevel=2)
    return replace(result, warnings=tuple(texts))


def _hurried_setups(shop: Shop) -> list[str]:
    """Steps in a row on one machine, with no time for the set-up between them.

    The search sees that only once it has nearly fixed their starts, so it may never finish.
    """
    terms, texts = shop.terms, []
    first, counts = shop.option_offsets[:-1], np.diff(shop.option_offsets)
    machine = np.where((counts == 1) & (shop.duration > 0), shop.option_machine[first], -1)
    earlier, later, _ = shop.arcs.T
    is_listed = np.isin(machine[earlier], [*shop.changeovers])
    for i, j, _ in shop.arcs[is_listed & (machine[earlier] == machine[later])].tolist():
        table = shop.changeovers[machine[i]]
        setup = int(table.between[*table.kinds(shop.family[[i, j]])])
        stays = shop.blocks[i] and j == i + 1
        if setup > (0 if stays else shop.max_wait[i]):
            cause = "blocks the machine until then" if stays else "may not wait that long"
            texts.append(
                f"{terms.place(j)} needs a set-up of {terms.how_long(terms.time(setup))} on "
                f"{terms.machines[machine[j]]} after {terms.place(i)}, which {cause}"
            )
    return texts
