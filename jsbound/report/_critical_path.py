"""The chain of operations that sets the makespan, the largest lateness, or a sum's largest term."""

from collections import defaultdict

import numpy as np

from jsbound.core import NONE, Ints, Plan, Shop, ends_of, leaving_times, turns_of
from jsbound.core.features import Sum


def critical_path(shop: Shop, plan: Plan) -> Ints:
    """The longest chain of operations, each of which starts as soon as the one before allows.

    It begins at 0, at a release date, or after a downtime or a first set-up, unless the schedule
    could be improved without reordering anything. A maximal wait leads back in time. Operations
    of duration 0 link it, and are left out.
    """
    starts, ends, held_up = plan.starts, ends_of(shop, plan), defaultdict(list)
    links = _tight_links(shop, plan, ends)
    for one, two in links.tolist():
        held_up[one].append(two)
    # Links can run in a circle, so each operation goes to the earliest origin that reaches it.
    is_caused = np.isin(np.arange(shop.size), links[:, 1]) & (starts > shop.release)
    link, origin = [NONE] * shop.size, dict[int, int]()
    for rank, root in enumerate(np.lexsort((starts, is_caused)).tolist()):
        reached = [root] if origin.setdefault(root, rank) == rank else []
        for one in reached:
            for two in (two for two in held_up.get(one, ()) if two not in origin):
                link[two], origin[two] = one, rank
                reached.append(two)

    excess = _excess(shop, ends)
    operation = min(np.flatnonzero(excess == excess.max()).tolist(), key=origin.__getitem__)
    path = []
    while operation != NONE:
        if ends[operation] > starts[operation]:
            path.append(operation)
        operation = link[operation]
    return np.array(path[::-1], np.int64)


def _tight_links(shop: Shop, plan: Plan, ends: Ints) -> Ints:
    """Rows of two operations: any delay to the first delays the second."""
    starts, turns, (earlier, later, lag) = plan.starts, turns_of(shop, plan), shop.arcs.T
    until = leaving_times(shop, plan, ends, turns.holder, turns.resource)
    touch = (turns.previous != NONE) & (until[turns.previous] + turns.setup == starts[turns.holder])
    previous = turns.previous[touch]
    before = turns.holder[previous]
    # A blocked machine is freed by the start of the job's next operation.
    is_own = shop.option_machine[plan.options[before]] == turns.resource[previous]
    freed_by = before + (shop.blocks[before] & is_own)
    waited = starts[later] - ends[earlier]
    links = [
        np.column_stack((freed_by, turns.holder[touch])),
        np.column_stack((earlier, later))[waited == lag],
        np.column_stack((later, earlier))[waited == shop.max_wait[earlier]],
    ]
    return np.concatenate(links)


def _excess(shop: Shop, ends: Ints) -> Ints:
    """It is largest for the operations at which a critical path may end."""
    objective = shop.objective
    if not isinstance(objective, Sum):
        return ends - shop.grace
    terms = objective.terms(objective.job_ends(ends))
    if not terms.any():
        return ends
    return np.where(shop.job == objective.job[terms.argmax()], ends, NONE)
