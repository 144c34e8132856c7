"""Weights for the workload rule, and the bound that they give before any search.

Spread the operations over their machines in fractions, so that the fullest machine is least full.
The duals of that LP are the weights with the best bound. Machines that share no operation have
nothing to trade, so each connected group gets weights of its own.
"""

import numpy as np

from jsbound.core import Ints, Shop, owners_of

_MOST_SETS = 256  # a certificate's limit
_FINEST = 1 << 20  # the largest weight
_MOST_OPTIONS = 20_000  # in one LP, which then takes up to a second; more get equal weights


def workload_weights(shop: Shop, horizon: int) -> tuple[Ints, ...]:
    """Sets of weights, one weight per resource. They suit horizons near this one best."""
    group = _groups(shop)
    labels, sizes = np.unique(group, return_counts=True)
    shared = labels[np.argsort(-sizes, kind="stable")][: min(_MOST_SETS, (sizes > 1).sum())]
    supply = np.maximum(_supplies(shop, horizon), 1)
    found = []
    for label in shared:
        members = group == label
        finest = min(
            _FINEST, (2**62 - 1) // (shop.last_end + 1) // int(shop.capacity[members].sum())
        )
        weights = np.rint(_duals(shop, members, supply) * finest).astype(np.int64)
        if weights.any():
            found.append(weights // np.gcd.reduce(weights))
    return tuple(found)


def workload_bound(shop: Shop, weights: Ints, least: int) -> int:
    """The first horizon from `least` at which the weighted work fits the windows of the root."""
    costs = weights[shop.option_machine] * shop.option_duration
    work = np.minimum.reduceat(costs, shop.option_offsets[:-1]).sum()
    fits = shop.last_end + 1
    while least < fits:
        horizon = (least + fits) // 2
        if weights @ _supplies(shop, horizon) >= work:
            fits = horizon
        else:
            least = horizon + 1
    return least


def _supplies(shop: Shop, horizon: int) -> Ints:
    """Each machine's time from its first head to its last deadline, less downtime, on all units."""
    lasting = shop.option_duration > 0
    owner, machine = owners_of(shop.option_offsets)[lasting], shop.option_machine[lasting]
    first = np.full(shop.resources, shop.last_end)
    last = np.zeros_like(first)
    np.minimum.at(first, machine, shop.head[owner])
    np.maximum.at(last, machine, shop.latest_ends(horizon)[owner])
    last, down = np.maximum(first, last), shop.downtime_resource
    inside = np.clip(shop.downtime, first[down, None], last[down, None])
    time = last - first
    np.subtract.at(time, down, inside[:, 1] - inside[:, 0])
    return time * shop.capacity


def _groups(shop: Shop) -> Ints:
    """For each resource, the lowest machine that a chain of shared operations joins it to."""
    group = np.arange(shop.resources)
    owner = owners_of(shop.option_offsets)
    while True:
        lowest = np.minimum.reduceat(group[shop.option_machine], shop.option_offsets[:-1])
        joined = group.copy()
        np.minimum.at(joined, shop.option_machine, lowest[owner])
        if np.array_equal(joined, group):
            return group
        group = joined[joined]


def _duals(shop: Shop, members: np.ndarray, supply: Ints) -> np.ndarray:
    """Scaled to at most 1. The LP's columns are the options' shares, then the common fill."""
    options = np.flatnonzero(members[shop.option_machine])
    if options.size > _MOST_OPTIONS:
        return members * 1.0
    import highspy

    operation = np.unique(owners_of(shop.option_offsets)[options], return_inverse=True)[1]
    operations, machines = int(operation[-1]) + 1, np.flatnonzero(members)
    row = operations + np.searchsorted(machines, shop.option_machine[options])
    unit = max(1.0, shop.option_duration[options].mean())
    shares = np.column_stack((np.ones(options.size), shop.option_duration[options] / unit))

    lp = highspy.HighsLp()
    lp.num_col_, lp.num_row_ = options.size + 1, operations + machines.size
    lp.col_cost_ = np.append(np.zeros(options.size), 1.0)
    lp.col_lower_, lp.col_upper_ = np.zeros(lp.num_col_), np.full(lp.num_col_, np.inf)
    lp.row_lower_ = np.append(np.ones(operations), np.full(machines.size, -np.inf))
    lp.row_upper_ = np.append(np.ones(operations), np.zeros(machines.size))
    matrix = lp.a_matrix_
    matrix.start_ = np.append(2 * np.arange(lp.num_col_), shares.size + machines.size)
    matrix.index_ = np.append(np.column_stack((operation, row)), np.arange(operations, lp.num_row_))
    matrix.value_ = np.append(shares, -supply[machines] / supply[machines].max())
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("presolve", "off")
    solver.passModel(lp)
    solver.run()
    duals = members * 1.0
    if solver.getModelStatus() == highspy.HighsModelStatus.kOptimal:
        duals[machines] = np.abs(solver.getSolution().row_dual[operations:])
    return duals / max(duals.max(), 1e-300)
