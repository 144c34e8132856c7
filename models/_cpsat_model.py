"""A shop in CP-SAT: an interval for each option, optional if the operation has others.

It is the strongest model that we know, since a weak peer would flatter us. Operations that follow
each other without any play share one variable, so a job that may not wait has a single start.
`_cpsat_resources.py` keeps the intervals apart.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from jsbound.core import NO_DATE, TO, InputError, Plan, Shop
from jsbound.core.features import Sum
from jsbound.models._conflicts import Users, stays_on, users_of
from jsbound.models._cpsat_resources import Hold, Moment, add_resources
from jsbound.models._outside import poll
from jsbound.models._schedules import options_from
from jsbound.runtime import Stop

_MAX_TIME = 2**53  # CP-SAT reports its bound as a float


class Model:
    def __init__(self, model: Any, shop: Shop, horizon: int, stop: Stop) -> None:
        self.model, self._shop = model, shop
        latest = np.minimum(shop.last_end, horizon + shop.grace)
        self._last_end = longest = max(int(latest.max()), int(shop.option_duration.max()))
        if (
            max(longest, horizon) > _MAX_TIME
            or longest * (shop.option_duration.size + latest.size) > 2**62
        ):
            raise InputError("the durations are too large for CP-SAT; use the default method")
        self._horizon = model.new_int_var(0, horizon, "")
        self._starts: list[Moment] = []
        self._ends: list[Moment] = []
        self._chosen: dict[int, Any] = {}  # by option, for the operations that have several
        self._intervals: dict[int, Any] = {}  # of those operations, whatever the option
        for operation, end in enumerate(latest.tolist()):
            poll(stop)
            self._add_operation(operation, end)
        for operation in range(latest.size):
            poll(stop)
            self._add_arcs(operation)
        holds = []
        for resource, users in enumerate(users_of(shop)):
            poll(stop)
            holds.append([hold for i in users for hold in self._holds(i, resource, users[i])])
            self._add_load(users, int(shop.capacity[resource]))
        add_resources(model, shop, holds, longest, stop)
        if isinstance(shop.objective, Sum):
            model.add(self._horizon == (total := self._sum(shop.objective)))
            model.minimize(total)
        else:
            model.minimize(self._horizon)

    def _sum(self, objective: Sum) -> Any:
        model, last_end, terms = self.model, self._shop.last_end, []
        offsets, finals = (each.tolist() for each in objective.finals(self._shop))
        for due, (first, end) in zip(objective.due.tolist(), pairwise(offsets), strict=True):
            ends = [self._ends[i].time for i in finals[first:end]]
            if objective.counts_jobs:
                terms.append(late := model.new_bool_var(""))
                for each in ends:
                    model.add(each <= min(due, last_end)).only_enforce_if(~late)
            else:
                terms.append(late := model.new_int_var(0, max(0, last_end - due), ""))
                model.add_max_equality(late, [0, *(each - due for each in ends)])
        return sum(w * late for w, late in zip(objective.weight.tolist(), terms, strict=True))

    def _add_operation(self, i: int, latest: int) -> None:
        model, shop = self.model, self._shop
        options = range(shop.option_offsets[i], shop.option_offsets[i + 1])
        durations = shop.option_duration[options.start : options.stop].tolist()
        release = int(shop.release[i])
        last_start = max(release, latest - min(durations))
        if self._follows_rigidly(i):
            start = self._ends[i - 1].later(int(shop.max_wait[i - 1]))
            model.add_linear_constraint(start.time, release, last_start)
        else:
            start = Moment(model.new_int_var(release, last_start, ""), 0)
        if len(options) == 1:
            end = start.later(durations[0])
        else:
            chosen = [model.new_bool_var("") for _ in options]
            model.add_exactly_one(chosen)
            self._chosen.update(zip(options, chosen, strict=True))
            length = model.new_int_var(min(durations), max(durations), "")
            model.add(length == sum(p * x for p, x in zip(durations, chosen, strict=True)))
            end = Moment(model.new_int_var(0, latest, ""), 0)
            self._intervals[i] = model.new_interval_var(start.time, length, end.time, "")
        if shop.deadline[i] < NO_DATE:
            model.add(end.time <= min(int(shop.deadline[i]), latest))
        if shop.fixed_start[i] < NO_DATE:
            model.add(start.time == int(shop.fixed_start[i]))
        self._starts.append(start)
        self._ends.append(end)

    def _follows_rigidly(self, i: int) -> bool:
        """Whether the least and the most wait since the operation numbered before it are equal."""
        shop = self._shop
        if i == 0 or shop.max_wait[i - 1] == NO_DATE:
            return False
        arcs = shop.arcs[slice(*shop.successors.offsets[i - 1 : i + 1])]
        return [i - 1, i, shop.max_wait[i - 1]] in arcs.tolist()

    def _add_arcs(self, i: int) -> None:
        shop, end = self._shop, self._ends[i].time
        arcs = shop.arcs[slice(*shop.successors.offsets[i : i + 2])]
        for _, j, lag in arcs.tolist():
            self.model.add(self._starts[j].time >= end + lag)
            if shop.max_wait[i] < shop.last_end:
                self.model.add(self._starts[j].time <= end + int(shop.max_wait[i]))
        # A successor that is due no later speaks for it.
        if shop.grace[i] < shop.grace[arcs[:, TO]].min(initial=NO_DATE):
            self.model.add(self._horizon >= end - min(int(shop.grace[i]), shop.last_end))

    def _holds(self, i: int, resource: int, options: list[int]) -> list[Hold]:
        """One for each of these options, or one for all if it holds the resource under any."""
        model, shop, start = self.model, self._shop, self._starts[i]
        if 1 < len(options) == shop.option_offsets[i + 1] - shop.option_offsets[i]:
            return [Hold(i, start, self._ends[i], int(shop.duration[i]), [], self._intervals[i])]
        holds = []
        for option in options:
            duration = int(shop.option_duration[option])
            chosen = [self._chosen[option]] if option in self._chosen else []
            until = self._starts[i + 1] if stays_on(shop, i, resource) else start.later(duration)
            length = until.offset - start.offset
            if until.variable is not start.variable:
                length = model.new_int_var(duration, self._last_end, "")
            new = model.new_optional_interval_var if chosen else model.new_interval_var
            interval = new(start.time, length, until.time, *chosen, "")
            holds.append(Hold(i, start, until, duration, chosen, interval))
        return holds

    def _add_load(self, users: Users, capacity: int) -> None:
        """Optional intervals say nothing until they are chosen, nor does a cumulative add up."""
        shop = self._shop
        dated = [(i, option) for i in users if shop.grace[i] < shop.last_end for option in users[i]]
        if any(capacity > 1 or option in self._chosen for _, option in dated):
            load = sum(int(shop.option_duration[k]) * self._chosen.get(k, 1) for _, k in dated)
            grace = max(int(shop.grace[i]) for i, _ in dated)
            self.model.add(load <= capacity * (self._horizon + grace))

    def plan(self, solution: Any) -> Plan:
        taken = [option for option, chosen in self._chosen.items() if solution.value(chosen)]
        starts = [solution.value(start.variable) + start.offset for start in self._starts]
        return Plan(np.array(starts), options_from(self._shop, taken))
