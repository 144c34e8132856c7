"""The linear rule of a sum. Its leaf `cost` says that the jobs' earliest ends cost too much."""

from typing import NamedTuple

import numpy as np

from jsbound.core import NONE, Ints
from jsbound.core.features import SUM_FEATURES, Sum
from jsbound.plain._draft import Draft, put
from jsbound.plain._model import Model, Setting
from jsbound.plain._state import ABSENT, State, fail, raise_bound, require_room
from jsbound.plain.rules._arcs import want_before_push
from jsbound.plain.rules._rule import Deduction, Rule
from jsbound.runtime import inline, routine


class Costs(NamedTuple):
    """By job, for those that can cost anything."""

    horizon: int
    counts_jobs: bool
    weight: Ints
    due: Ints
    offsets: Ints
    finals: Ints  # its operations that no other of the job follows


def _new_table(setting: Setting) -> Costs:
    shop, objective, horizon = setting.shop, setting.shop.objective, setting.horizon
    if not isinstance(objective, Sum):
        return Costs(0, False, *np.zeros((4, 0), np.int64))
    finals = objective.finals(shop)
    return Costs(horizon, objective.counts_jobs, objective.weight, objective.due, *finals)


@inline
def _replay(table: Costs, model: Model, state: State, kind: int) -> bool:
    slack = _slack(table, model, state.low)
    if slack < 0:
        return fail(state, (kind, NONE, 0))
    for job in range(table.weight.size):
        term = _term(table, job, _last_end(table, model, state.low, job)[0])
        most_late = (term + slack) // table.weight[job]
        if table.counts_jobs and most_late > 0:
            continue
        for operation in table.finals[table.offsets[job] : table.offsets[job + 1]]:
            require_room(state, state.left[operation])
            for option in range(model.option_start[operation], model.option_start[operation + 1]):
                bound = -table.due[job] - most_late
                if not raise_bound(model, state, 2 * option + 1, bound, (kind, job, 0)):
                    return False
    return True


@routine
def _explain(table: Costs, model: Model, state: State, draft: Draft, deduction: Deduction) -> None:
    """The excess goes to wanting no end at all of some jobs, and an earlier one of the next."""
    _, bound, (kind, late_job, _) = deduction
    excess = -_slack(table, model, state.low) - 1
    if late_job != NONE:  # it is assumed to end a tick after its bound
        excess -= _term(table, late_job, _last_end(table, model, state.low, late_job)[0])
        excess += _term(table, late_job, 1 - bound)
    assert excess >= 0
    for job in range(table.weight.size):
        if job == late_job:
            continue
        end, operation = _last_end(table, model, state.low, job)
        term = _term(table, job, end)
        gain = term - _term(table, job, _last_end(table, model, draft.want, job)[0])
        if gain <= excess:
            excess -= max(gain, 0)
            continue
        relaxed = end - table.due[job] - 1 if table.counts_jobs else excess // table.weight[job]
        excess -= term - _term(table, job, end - relaxed)
        want_before_push(model, draft, operation, 0, end - relaxed)
    put(draft, kind, 0, 0, 0)


@routine
def _slack(table: Costs, model: Model, low: Ints) -> int:
    slack = table.horizon
    for job in range(table.weight.size):
        slack -= _term(table, job, _last_end(table, model, low, job)[0])
    return slack


@inline
def _term(table: Costs, job: int, end: int) -> int:
    late = max(0, end - table.due[job])
    return int(table.weight[job] * (min(late, 1) if table.counts_jobs else late))


@inline
def _last_end(table: Costs, model: Model, low: Ints, job: int) -> tuple[int, int]:
    """The job's earliest end by these bounds, and the operation that has it."""
    last, found = -1, NONE
    for operation in table.finals[table.offsets[job] : table.offsets[job + 1]]:
        end = ABSENT
        for option in range(model.option_start[operation], model.option_start[operation + 1]):
            end = min(end, low[2 * option] + model.duration[option])
        if end > last:
            last, found = end, operation
    return last, found


SUMS = Rule(_new_table, _replay, _explain, ("cost", 0), SUM_FEATURES)
