"""Laying out a shop with features: its variables, its further cells, and each row's members."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from jsbound.bnb.propagation._state import (
    COUNT,
    END,
    FIRST_SLOT,
    GROUPS,
    HEAD,
    LENGTH,
    MIRROR,
    TAIL,
    Indices,
    Layout,
    Links,
    aligned,
)
from jsbound.bnb.propagation._users import Users, users_of
from jsbound.bnb.propagation._vector import lane_for, lanes_of
from jsbound.bnb.propagation.rules import ENTRY, LEEWAY, LONGEST, QUEUE, RULES, Places, tables_of
from jsbound.core import (
    NONE,
    Ints,
    Plan,
    Shop,
    offsets_of,
    owners_of,
    plan_from_starts,
    pooled,
    starts_in,
)


def shop_layout(shop: Shop, ceiling: int, weights: Sequence[Ints] = ()) -> Layout:
    """For horizons up to `ceiling`. Each of `weights` has a weight per resource.

    The variables of a pool's options get spare slots, which no rule reads and no split names.
    """
    if not (form := pooled(shop)):
        return _layout(shop, ceiling, weights, 0)
    is_live = _is_live(shop)
    layout = _layout(form.shop, ceiling, weights, int((~is_live).sum()))
    variables = np.argsort(~is_live, kind="stable")
    variable_of = np.where(layout.variable_of == NONE, NONE, variables[layout.variable_of])
    return layout._replace(slot_of=np.argsort(variables), variable_of=variable_of)


def _layout(shop: Shop, ceiling: int, weights: Sequence[Ints], spare: int) -> Layout:
    size, sizes = shop.job.size, np.diff(shop.option_offsets)
    owner = owners_of(shop.option_offsets)
    chooses = sizes > 1
    choosers, chosen = np.flatnonzero(chooses), np.flatnonzero(chooses[owner])

    latest = shop.latest_ends(ceiling)
    frame = max(1, int(latest.max()))
    matters = shop.downtime[:, 0] < frame
    down, down_resource = shop.downtime[matters], shop.downtime_resource[matters]
    frame = max(frame, int(down[:, 1].max(initial=0)))
    duration = np.minimum(shop.option_duration, frame + 1)  # a longer one fits no better

    users = users_of(shop)
    user_resource, is_hold = owners_of(users.offsets), users.option == NONE
    lane = lane_for(_largest_value(shop, users, frame))
    lanes = lanes_of(lane)

    variables = size + chosen.size
    half = -(-(variables + spare) // lanes) * lanes
    parts = (2 * half, size, choosers.size, choosers.size, 3 * chosen.size, 3 * len(down))
    _, length_cells, tail_cells, count_cells, option_cells, down_cells, rest = offsets_of(parts)
    end = rest + LEEWAY * size
    operation = np.arange(size)
    of_operation = np.column_stack((operation, half + operation, length_cells + operation))
    of_operation[choosers, TAIL] = tail_cells + np.arange(choosers.size)
    of_option = of_operation[owner]
    of_option[chosen] = np.arange(option_cells, down_cells).reshape(-1, 3)
    of_downtime = np.arange(down_cells, rest).reshape(-1, 3)
    flag_of = np.full(owner.size, NONE)
    flag_of[chosen] = np.arange(size, variables)

    root = aligned(-(-end // lanes) * lanes, lane)
    root[of_operation[:, LENGTH]] = np.minimum(shop.duration, frame + 1)
    root[of_option[chosen, LENGTH]] = -duration[chosen]
    root[half + flag_of[chosen]] = frame - 1
    root[of_downtime] = np.column_stack((down[:, 0], frame - down[:, 1], down[:, 1] - down[:, 0]))
    leeway = root[rest:end].reshape(size, LEEWAY)
    leeway[~chooses, HEAD] = leeway[~chooses, TAIL] = frame + 1
    leeway[:, LONGEST] = root[of_operation[:, LENGTH]]
    owners = np.full(root.size, END, np.uint32)
    owners[of_operation] = operation[:, None]
    owners[half + operation] = operation
    owners[of_option] = owner[:, None]
    owners[flag_of[chosen]] = owners[half + flag_of[chosen]] = owner[chosen]
    owners[variables:half] = owners[half + variables : 2 * half] = 0

    # A resource with one member needs no rule, and gets no rows.
    resource = np.concatenate((user_resource, down_resource))
    counts = np.bincount(resource, minlength=shop.resources)
    has_rows = counts > 1
    has_rows[list(shop.changeovers)] = True
    has_rows &= np.diff(users.offsets) > 0
    place = np.where(has_rows, (np.cumsum(has_rows) - 1) % GROUPS + 1, 0)
    group_bit = 1 << place >> 1
    of_user = np.where(is_hold[:, None], of_operation[users.operation], of_option[users.option])
    option_place, (groups, open_groups) = np.zeros_like(owner), np.zeros((2, size), np.int64)
    option_place[users.option[~is_hold]] = place[user_resource[~is_hold]]
    leaver = users.operation + (shop.blocks[users.operation] & ~is_hold)
    is_certain = is_hold | ~chooses[users.operation]
    for watcher, watches in ((users.operation, is_certain), (leaver, leaver > users.operation)):
        np.bitwise_or.at(groups, watcher[watches], group_bit[user_resource[watches]])

    denial = np.where(flag_of == NONE, NONE, half + flag_of)
    seats = np.column_stack((of_user, users.operation, leaver)).astype(np.uint32)
    places = Places(
        of_operation, of_option, denial, users, seats, np.flatnonzero(has_rows), frame, lane
    )
    tables = tables_of(RULES, shop, places, weights)
    is_filtered = has_rows.copy()
    for rule, table in zip(RULES, tables, strict=True):
        if table and rule.takes_over:
            is_filtered[places.resources[rule.takes_over(table)]] = False
    listed = is_filtered[resource]
    rows, members = _rows(
        places.resources,
        (2 * resource + np.pad(chooses[users.operation], (0, len(down))))[listed],
        np.concatenate((of_user, of_downtime))[listed],
        np.concatenate((of_operation[users.operation], of_downtime))[listed],
    )

    # An open option gives its machine nothing, and what it can take may wait for a change to those
    # that are present. But downtime never changes, and the rules of rare features want them all.
    has_row_rules = any(table and rule.on_row for rule, table in zip(RULES, tables, strict=True))
    wakes = ~is_certain & (has_row_rules | np.isin(user_resource, down_resource))
    np.bitwise_or.at(open_groups, users.operation[wakes], group_bit[user_resource[wakes]])
    is_followed = any(rule.follow and {*rule.features} & {*shop.features} for rule in RULES)

    firsts = (offsets_of(sizes * chooses), shop.successors.offsets, shop.predecessors.offsets)
    operations = np.column_stack((np.pad(of_operation, ((0, 1), (0, 0))), *firsts))
    slots = np.zeros((2 * half, 3), np.uint32)
    slots[:, MIRROR] = np.roll(np.arange(2 * half), half)
    fixed = aligned(2 * half, lane)
    fixed.reshape(2, half)[:, :size] = root[of_operation[:, LENGTH]] * ~chooses
    return Layout(
        slot_of=np.arange(variables),
        variable_of=np.tile(np.where(np.arange(half) < variables, np.arange(half), NONE), 2),
        duration=fixed,
        root=root,
        slots=slots,
        rows=rows,
        width=-(-max(1, int(counts.max())) // lanes) * lanes,
        links=Links(
            frame=frame,
            head=shop.head,
            latest=latest,
            tail=shop.tail,
            operations=operations.astype(np.uint32),
            successors=shop.successors.operation.astype(np.uint32),
            successor_lags=shop.successors.lag,
            predecessors=shop.predecessors.operation.astype(np.uint32),
            predecessor_lags=shop.predecessors.lag,
            steps=_steps(shop, of_operation, groups, is_followed | (open_groups != 0)),
            option_duration=duration[chosen],
            option_place=option_place[chosen],
            groups=groups,
            open_groups=open_groups,
            option_cells=int(option_cells),
            leeway_cells=int(rest),
            count_cells=int(count_cells),
            choosers=(np.cumsum(chooses) - chooses).astype(np.uint32),
            owners=owners,
            members=members,
            rules=tables,
        ),
    )


def _rows(resources: Ints, lists: Ints, own: Ints, whole: Ints) -> tuple[Indices, Indices]:
    """`Layout.rows` and `Links.members`, from each member's cells and those of its operation.

    Resource r has the `lists` 2r and 2r + 1.
    """
    lists = 2 * resources.searchsorted(lists >> 1) + (lists & 1)
    order = np.argsort(lists, kind="stable")
    sizes = np.bincount(lists, minlength=2 * resources.size)
    firsts = offsets_of(sizes + 1)
    members = np.full((2, firsts[-1], ENTRY), END, np.uint32)
    rows = np.zeros((resources.size, 2, 3), np.uint32)
    for side in (HEAD, TAIL):
        entries = np.column_stack((whole[:, [side, 1 - side]], own[:, [LENGTH, side]]))
        members[side, np.arange(order.size) + lists[order]] = entries[order]
        rows[:, side, FIRST_SLOT] = ENTRY * (side * firsts[-1] + firsts[:-1:2])
        rows[:, side, COUNT] = sizes[::2] + sizes[1::2]
    return rows.reshape(-1, 3), members.ravel()


def _steps(shop: Shop, cells: Ints, groups: Ints, is_watched: NDArray[np.bool_]) -> Ints:
    """`Links.steps`. Each change to a watched operation goes through the queue."""
    steps = []
    for side, arcs in enumerate((shop.successors, shop.predecessors)):
        counts, first = np.diff(arcs.offsets), arcs.offsets[:-1]
        following = np.where(counts, np.append(arcs.operation, NONE)[first], NONE)
        following[is_watched | (counts > 1)] = QUEUE
        lags = np.append(arcs.lag, 0)[first]
        steps += [cells[:, [side, 1 - side, LENGTH]], following, lags, groups]
    return np.column_stack(steps).ravel()


def _largest_value(shop: Shop, users: Users, frame: int) -> int:
    """Half of what the rules may reach: the time of all units, or all that may occupy one."""
    resource, is_hold = owners_of(users.offsets), users.option == NONE
    lengths = np.where(is_hold, shop.longest[users.operation], users.least).clip(0, frame + 1)
    loads = np.zeros(shop.resources, np.int64)
    np.add.at(loads, resource, lengths)
    np.add.at(loads, shop.downtime_resource, np.diff(shop.downtime.clip(0, frame)).ravel())
    for machine, table in shop.changeovers.items():
        kinds = table.kinds(shop.family[users.operation[users.of(machine)]])
        loads[machine] += table.between.max(axis=0)[kinds].sum()
    return max(int(shop.capacity.max()) * (frame + 1), int(loads.max()))


def _is_live(shop: Shop) -> NDArray[np.bool_]:
    """By variable: whether it is one of the pooled form too."""
    form = pooled(shop)
    assert form
    is_live = np.diff(form.shop.option_offsets)[operations_of(shop)] > 1
    is_live[: shop.size] = True
    return is_live


def plan_of(shop: Shop, values: Ints) -> Plan:
    """The schedule in which the variables have these values."""
    if shop.is_job_shop:
        return plan_from_starts(shop, values)
    if form := pooled(shop):
        return form.stated_plan(shop, plan_of(form.shop, values[_is_live(shop)]))
    size, sizes = shop.job.size, np.diff(shop.option_offsets)
    taken = np.ones(shop.option_machine.size, bool)
    taken[np.repeat(sizes > 1, sizes)] = values[size:] > 0
    return Plan(values[:size], np.flatnonzero(taken))


def values_of(shop: Shop, plan: Plan) -> Ints:
    """The inverse of `plan_of`."""
    if shop.is_job_shop:
        return starts_in(shop, plan)
    sizes, taken = np.diff(shop.option_offsets), np.zeros(shop.option_machine.size, np.int64)
    taken[plan.options] = 1
    return np.concatenate((plan.starts, taken[np.repeat(sizes > 1, sizes)]))


def operations_of(shop: Shop) -> Ints:
    """For each variable, the operation whose start or option it is."""
    operations = np.arange(shop.view.duration.size)
    sizes = np.diff(shop.option_offsets)
    return np.concatenate((operations, np.flatnonzero(sizes > 1).repeat(sizes[sizes > 1])))
