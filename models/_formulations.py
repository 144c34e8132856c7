"""The formulations by name, and as models for users."""

from __future__ import annotations

import math
from typing import Any

from jsbound.core import InputError, Instance, Time, exact_time, shop_of
from jsbound.models._builder import Formulation
from jsbound.models._conflicts import require_size
from jsbound.models._hooks import hooks
from jsbound.models._schedules import greedy_horizon
from jsbound.runtime import Stop

MAX_PAIRS = 500_000
# Each of Pyomo's transformations takes about a minute at its limit. The cutting planes begin with
# a copy of the model, so their limit is that of half a second without a look at the stop.
_PAIR_LIMITS = {
    "big-m": MAX_PAIRS,
    "gdp.bigm": 100_000,
    "gdp.hull": 30_000,
    "gdp.mbigm": 10_000,
    "gdp.between_steps": 10_000,
    "gdp.cuttingplane": 1_200,
}


def disjunctive_model(
    instance: Instance,
    *,
    horizon: Time | float | None = None,
    cuts: Any = None,
    time_limit: float = 60,
) -> Any:
    """Applegate and Cook's (1) to (5), with a `pyomo.gdp` disjunction for each pair on a machine.

    Its variables are `start[job, position]` and one with the objective's name, in the user's units,
    and the binary `runs_on[job, position, machine]` where there is a choice. Its disjunctions are
    `either[job, position, other_job, other_position]`. It admits the schedules whose value is at
    most `horizon`, by default that of a greedy schedule.

    `cuts` is a pool, for a job shop. The cuts that give its bound, or its best within `time_limit`
    seconds, become the constraints `cuts`.
    """
    import pyomo.environ  # noqa: F401  (it registers the writers and transformations)

    formulation = bounded_formulation(instance, horizon)
    formulation.add_disjunctions()
    return _with_cuts(instance, formulation, cuts, time_limit)


def big_m_model(
    instance: Instance,
    *,
    horizon: Time | float | None = None,
    cuts: Any = None,
    time_limit: float = 60,
) -> Any:
    """Their mixed-integer formulation (6), with the smallest valid M for each ordered pair.

    It has the variables, the horizon and the cuts of `disjunctive_model`, and the binary
    `before[job, position, other_job, other_position]`.
    """
    import pyomo.environ  # noqa: F401

    formulation = bounded_formulation(instance, horizon)
    formulation.add_machines("big-m", Stop(math.inf))
    return _with_cuts(instance, formulation, cuts, time_limit)


def _with_cuts(instance: Instance, formulation: Formulation, cuts: Any, time_limit: float) -> Any:
    stop = Stop(time_limit)
    if cuts is not None:
        hooks["add_pool"](instance, formulation, cuts, stop)
    if stop.interrupted:
        raise KeyboardInterrupt  # a model cannot say that it lacks some of its cuts
    return formulation.model


def bounded_formulation(instance: Instance, horizon: Time | float | None) -> Formulation:
    """The LP (7) in the instance's units, for the schedules whose value is at most `horizon`."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, from jsbound.read or load, not {instance!r:.60}")
    instance._require("a Pyomo model", Formulation.FEATURES)
    require_size(instance, "a Pyomo model", pairs=MAX_PAIRS)
    formulation = Formulation(instance, instance._ticks_per_unit, shop_of(instance).objective.unit)
    shop = formulation.shop
    if horizon is None:
        ticks = greedy_horizon(shop)
    else:
        value = exact_time(horizon, "the horizon", signed=shop.objective.may_be_negative)
        ticks = math.floor(value * shop.objective.unit) + shop.objective.origin
        if ticks < (least := shop.objective.cost(shop.head + shop.duration)):
            cause = f"even with no machine shared, the {instance.objective} is"
            cause = cause if instance.features else "the longest job takes"
            raise InputError(f"the horizon is {horizon}, but {cause} {shop.objective.value(least)}")
    formulation.bound(min(ticks, 2**62))
    return formulation


def pair_limit(name: object) -> int:
    """The most pairs that the formulation of this name takes. An unknown name is refused."""
    if not isinstance(name, str) or name not in _PAIR_LIMITS:
        raise InputError(f"there is no formulation {name!r}; choose from {', '.join(_PAIR_LIMITS)}")
    return _PAIR_LIMITS[name]
