"""What must not overlap: two operations that may hold one resource, or one and its downtime."""

from collections.abc import Iterator
from itertools import combinations
from typing import TypeAlias

import numpy as np

from jsbound.core import InputError, Instance, JobShop, Shop, operations_on, shop_of

MAX_OPERATIONS = 100_000

Users: TypeAlias = dict[int, list[int]]
"""The operations that may hold one resource, rising, each with the options under which it does."""


def users_of(shop: Shop) -> list[Users]:
    """For each resource. An option of duration 0 holds nothing."""
    users: list[Users] = [{} for _ in shop.downtime_offsets[1:]]
    for i in range(shop.duration.size):
        held = shop.held[shop.held_offsets[i] : shop.held_offsets[i + 1]].tolist()
        for option in range(shop.option_offsets[i], shop.option_offsets[i + 1]):
            if shop.option_duration[option]:
                for resource in {int(shop.option_machine[option]), *held}:
                    users[resource].setdefault(i, []).append(option)
    return users


def stays_on(shop: Shop, i: int, resource: int) -> bool:
    """Whether an operation that holds the resource keeps it until the next one starts."""
    options = slice(*shop.option_offsets[i : i + 2]) if shop.blocks[i] else slice(0)
    return resource in shop.option_machine[options].tolist()


def shared_resources(shop: Shop, users: list[Users]) -> dict[tuple[int, int], list[int]]:
    """For each pair i < j, the resources that both may hold, but for those with room for all.

    A job shop's pairs are as in `pairs_of`.
    """
    shared: dict[tuple[int, int], list[int]] = {}
    for resource, operations in enumerate(users):
        for pair in (
            combinations(operations, 2) if shop.capacity[resource] < len(operations) else ()
        ):
            shared.setdefault(pair, []).append(resource)
    return shared


def pairs_of(shop: JobShop) -> Iterator[tuple[int, int]]:
    """The pairs i < j that share a machine, machine by machine."""
    for machine in range(shop.machine_offsets.size - 1):
        yield from combinations(operations_on(shop, machine).tolist(), 2)


def require_size(
    instance: Instance,
    what: str,
    *,
    pairs: int,
    operations: int = MAX_OPERATIONS,
    load: int = MAX_OPERATIONS,
) -> None:
    def require(count: int, limit: int, things: str) -> None:
        if count > limit:
            raise InputError(
                f"{instance.name} is too large for {what}: it has {count:,} {things}, "
                f"and the limit is {limit:,}"
            )

    require(instance.num_operations, operations, "operations")
    loads, spans = np.bincount(instance._machines[instance._ticks > 0]), 0
    units = np.ones_like(loads)
    if instance.features:
        shop = shop_of(instance)
        loads = np.array([len(users) for users in users_of(shop)])
        spans = int(loads @ np.diff(shop.downtime_offsets))
        units = np.where(shop.capacity < loads, shop.capacity, 0)
    things = "pairs of operations that share a machine"
    if units.max(initial=0) > 1:
        things += ", counted for each of its units"
    if spans:
        things += ", or of one and a downtime"
    require(int((loads * (loads - 1) // 2) @ units) + spans, pairs, things)
    require(int(loads.max(initial=0)), load, "operations on one machine")
