"""The search space of a shop: the layout of its variables, and the choices to split them by."""

from typing import NamedTuple

import numpy as np

from jsbound.bnb.propagation import (
    Layout,
    State,
    job_shop_layout,
    lane_type,
    plan_of,
    shop_layout,
    values_of,
)
from jsbound.bnb.search._branching import Choices, new_choices
from jsbound.core import NONE, Ints, JobShop, Plan, Shop, shifted_left
from jsbound.core.features import Sum


class Space(NamedTuple):
    """All that fixes the layout and the choices, so that another process can make the same."""

    ceiling: int  # no horizon is larger
    reach: int  # the horizon whose windows the thresholds cover
    seed: int
    weights: tuple[Ints, ...] = ()  # for the workload rule

    def layout(self, shop: JobShop | Shop) -> Layout:
        if isinstance(shop, Shop):
            return shop_layout(shop, self.ceiling, self.weights)
        return job_shop_layout(shop, lane_type(shop, self.ceiling))

    def choices(self, shop: JobShop | Shop, layout: Layout) -> Choices:
        return new_choices(shop, layout, self.reach, self.seed)


def plan_at(shop: Shop, layout: Layout, state: State) -> Plan:
    """Splits may have put off any job, and in a sum each of them counts."""
    plan = plan_of(shop, state.cells[layout.slot_of].astype(np.int64))
    return shifted_left(shop, *plan) if isinstance(shop.objective, Sum) else plan


def set_guide(choices: Choices, shop: Shop, plan: Plan | None) -> None:
    """Let the search look first where this schedule is, or without one, where it fails soonest."""
    choices.guide[:] = values_of(shop, plan) if plan else NONE
