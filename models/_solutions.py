"""From a solved Pyomo model back to a schedule."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from jsbound.core import InputError, Instance, Time, shop_of
from jsbound.models._builder import labels_of, value_name
from jsbound.models._schedules import options_from

_NOISE = 0.01  # ticks: a binary may be 1e-6 off, and its row then by M times that
_DECIMALS = 4  # of a tick, for a start that a user's constraint puts between two


def schedule_of(instance: Instance, model: Any) -> dict[str, Any]:
    """The schedule in a solved model of this instance, for `check` or as `initial`.

    It has `starts` and `machines` for each job, and the `machine_names` that those index. The
    starts are the solver's, less its noise. None is shifted left, so your own constraints still
    hold. Nothing is tested here: `check` does that.
    """
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, from jsbound.read or load, not {instance!r:.60}")
    shop = shop_of(instance)
    labels, machine = labels_of(shop), shop.option_machine.tolist()
    choices = {
        (*label, machine[option]): option
        for label, (first, end) in zip(labels, pairwise(shop.option_offsets), strict=True)
        for option in range(first, end)
        if end - first > 1
    }
    start, runs_on = (getattr(model, name, {}) for name in ("start", "runs_on"))
    if set(start) != set(labels) or set(runs_on) != set(choices):
        raise InputError(
            f"this is no model of {instance.name}; make one with big_m_model or disjunctive_model"
        )
    value = getattr(model, value_name(instance), None)
    if all(x is None or x.value is None or x.fixed for x in (value, *start.values())):
        raise InputError("the model holds no solution; solve it, and let the solver load that")
    taken = [option for label, option in choices.items() if (runs_on[label].value or 0) > 0.5]
    # A solver leaves out a variable that is in no row.
    starts = [start[i].lb if start[i].value is None else start[i].value for i in labels]
    return {
        "starts": instance._by_job([_without_noise(instance, time) for time in starts]),
        "machines": instance._by_job([machine[k] for k in options_from(shop, taken)]),
        "machine_names": list(instance.machine_names),
    }


def _without_noise(instance: Instance, time: float) -> Time | float:
    ticks = time * instance._ticks_per_unit
    if abs(ticks - round(ticks)) < _NOISE:
        return instance._time(round(ticks))
    return round(ticks, _DECIMALS) / instance._ticks_per_unit
