"""A certificate's claims and evidence as the text of a plain proof."""

import struct
from collections.abc import Iterator

import numpy as np

from jsbound.checker import OVERLOAD, PRICES, TREES, Allowance, Claims, ShopProblem, weights_of
from jsbound.core import TO, Instance, Ints, Shop, job_shop_of, shop_of
from jsbound.plain._model import job_shop_setting, pooled_variables, resource_numbers, shop_setting
from jsbound.plain._replay import Replay
from jsbound.plain._trees import checked_nodes, splits_any
from jsbound.plain.rules import FEATURES
from jsbound.proof import Prices, prices_in


def plain_text(
    instance: Instance, claims: Claims, evidence: Claims
) -> Iterator[tuple[bytes, float]]:
    """The text in pieces, each with the share of the work that is done by then.

    `evidence` must prove at least the bound of `claims`: by trees, by a verified overload or
    verified prices, or by the length of a job.
    """
    instance._require("a plain proof", FEATURES)
    shop, horizon, tick = shop_of(instance), (claims.bound or 0) - 1, instance._plain_tick
    value = horizon // tick - shop.objective.origin
    opening = f"version 2\n{_schedule(instance, claims, tick)}horizon {value}".encode()
    if leaf := _single_leaf(instance, horizon, tick, evidence):
        yield opening + f"\nlemma 1\n{leaf}\n".encode(), 1.0
        return

    if isinstance(evidence.problem, ShopProblem):
        weights = weights_of(evidence.problem, evidence.records, Allowance(evidence.records.size))
        setting = shop_setting(shop, horizon, weights, _ignores_pools(shop, evidence))
    else:
        setting = job_shop_setting(instance, horizon, tick)
    replay, total = Replay(setting), sum(map(len, _trees(evidence)))
    for piece in replay.text(_trees(evidence)):
        if piece:
            piece, opening = opening + piece, b""
        yield piece, replay.bytes_done / total
    yield b"\n", 1.0


def _ignores_pools(shop: Shop, evidence: Claims) -> bool:
    """Whether the shop has identical machines, and no tree chooses among them."""
    variables = pooled_variables(shop)
    return bool(variables.any()) and not any(
        splits_any(checked_nodes(body, 2 * variables.size), len(body), variables)
        for body in _trees(evidence)
    )


def _schedule(instance: Instance, claims: Claims, tick: int) -> str:
    if claims.schedule is None:
        return ""
    starts = claims.schedule.start
    if starts.size < instance.num_operations:
        starts = _with_zero_durations(shop_of(instance), starts)
    lines = {"schedule": starts // tick}
    if isinstance(claims.problem, ShopProblem) and claims.problem.open_options.size:
        lines = {"options": claims.schedule.option, **lines}
    return "".join(f"{word} {' '.join(map(str, row.tolist()))}\n" for word, row in lines.items())


def _with_zero_durations(shop: Shop, given: Ints) -> Ints:
    """A job shop's certificate skips them. Each can start when its job is free."""
    starts = np.zeros(shop.size, np.int64)
    starts[shop.duration > 0] = given
    for earlier, later, _ in shop.arcs[shop.duration[shop.arcs[:, TO]] == 0]:
        starts[later] = starts[earlier] + shop.duration[earlier]
    return starts


def _single_leaf(instance: Instance, horizon: int, tick: int, evidence: Claims) -> str | None:
    if instance.features:
        shop = shop_of(instance)
        ends = shop.head + shop.duration
        if (late := ends > shop.dated_ends(horizon)).any():
            return f"empty {late.argmax()}"
        if record := next(evidence.evidence(PRICES), None):
            body = Allowance(evidence.records.size).unpack(record)
            return _prices_leaf(shop, prices_in(shop, body))
        return "cost" if shop.objective.cost(ends) > horizon else None
    job_shop, kept = job_shop_of(instance), np.flatnonzero(instance._ticks)
    if (late := job_shop.head + job_shop.duration + job_shop.tail > horizon).any():
        return f"empty {kept[late.argmax()]}"
    if record := next(evidence.evidence(OVERLOAD), None):
        operation, head, tail = struct.unpack("<3q", record.body(24, "an overload is too long"))
        machine = resource_numbers(shop_of(instance))[instance._machines[kept[operation]]]
        return f"overload {machine} {-(-head // tick)} {(horizon - tail) // tick}"
    return None


def _prices_leaf(shop: Shop, prices: Prices) -> str:
    scale, origin, width, table = prices
    rows = np.column_stack((resource_numbers(shop), table))[table.any(axis=1)]
    numbers = scale, origin, width, table.shape[1], *rows.ravel().tolist()
    return f"prices {' '.join(map(str, numbers))}"


def _trees(evidence: Claims) -> Iterator[bytes]:
    return map(Allowance(evidence.records.size).unpack, evidence.evidence(TREES))
