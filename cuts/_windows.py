"""`windows`: refute a horizon by cuts from the heads and tails that it implies.

Propagation tightens the windows, and the cuts of all families are derived from those. Probing
tightens them further: it propagates both orders of a pair, and keeps what holds in either.
"""

from collections.abc import Callable
from functools import partial
from itertools import cycle

import numpy as np

from jsbound.bnb._windows import tighten
from jsbound.core._board import Board
from jsbound.core._shop import Shop
from jsbound.cuts._bound import Ledger, Refutation
from jsbound.cuts._relaxation import Relaxation
from jsbound.cuts._rows import Windows
from jsbound.models._formulations import pairs_of
from jsbound.models._highs import poll
from jsbound.models._schedules import greedy_makespan


def windows_bound(ledger: Ledger) -> None:
    """Raise the bound in four stages, and note where each ends, to show what the LP adds."""
    shop = ledger.board.shop
    feasible = greedy_makespan(shop)
    # The LP seldom gains much, so it starts with the lowest open horizon.
    short = 1 + int(shop.duration.mean()) // 128
    for stage, probe, cut, stride in (
        ("propagation", False, False, feasible),
        ("propagation+lp", False, True, short),
        ("probing", True, False, 32 * short),
        ("probing+lp", True, True, short),
    ):
        _climb(ledger, partial(_refute, ledger, probe=probe, cut=cut), feasible, stride)
        ledger.tally.stages[stage] = ledger.bound


def _climb(
    ledger: Ledger, refute: Callable[[int], Refutation | None], resists: int, stride: int
) -> None:
    """Post the highest horizon below `resists` that `refute` proves: stride out, then bisect."""
    while ledger.bound < resists:
        poll(ledger.board.stop)
        horizon = min(ledger.bound + stride - 1, (ledger.bound + resists) // 2)
        if (refutation := refute(horizon)) is None:
            resists = horizon
        else:
            ledger.post(horizon + 1, refutation)
            stride *= 2


def _refute(ledger: Ledger, horizon: int, *, probe: bool, cut: bool) -> Refutation | None:
    board, shop = ledger.board, ledger.board.shop
    probes: list[tuple[int, int]] = []
    windows = _propagate(shop, Windows(horizon, shop.head, shop.tail))
    if windows and probe:
        windows = _probe(board, windows, probes)
    if windows is None:
        return Refutation([], probes)
    if cut:
        relaxation = Relaxation(board.instance, ledger.pool, windows, board.stop, ledger.tally)
        for _ in relaxation.rounds():
            if relaxation.value > horizon:
                combination = relaxation.combination()
                if relaxation.columns.proved(combination, windows) > horizon:
                    return Refutation(combination, probes)
    return None


def _propagate(shop: Shop, windows: Windows) -> Windows | None:
    tightened = tighten(shop._replace(head=windows.heads, tail=windows.tails), windows.horizon)
    return None if tightened is None else Windows(windows.horizon, *tightened)


def _probe(board: Board, windows: Windows, probes: list[tuple[int, int]]) -> Windows | None:
    """Probe until nothing changes, or return None. Note in `probes` the pairs that helped."""
    shop = board.shop
    pairs = list(pairs_of(shop))
    idle = 0
    for i, j in cycle(pairs):
        if idle == len(pairs):
            break
        idle += 1
        room = windows.horizon - shop.duration[i] - shop.duration[j]
        if max(windows.heads[i] + windows.tails[j], windows.heads[j] + windows.tails[i]) > room:
            continue  # propagation has settled this order already
        poll(board.stop)
        branches = [b for b in (_order(shop, windows, i, j), _order(shop, windows, j, i)) if b]
        if not branches:
            probes.append((i, j))
            return None
        heads = np.minimum(branches[0].heads, branches[-1].heads)
        tails = np.minimum(branches[0].tails, branches[-1].tails)
        if (heads > windows.heads).any() or (tails > windows.tails).any():
            probes.append((i, j))
            windows, idle = Windows(windows.horizon, heads, tails), 0
    return windows


def _order(shop: Shop, windows: Windows, first: int, second: int) -> Windows | None:
    heads, tails = windows.heads.copy(), windows.tails.copy()
    heads[second] = max(heads[second], heads[first] + shop.duration[first])
    tails[first] = max(tails[first], tails[second] + shop.duration[second])
    return _propagate(shop, Windows(windows.horizon, heads, tails))
