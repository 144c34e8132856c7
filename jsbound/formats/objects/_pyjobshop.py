"""PyJobShop's problem as the canonical table.

Its resources, its jobs and each job's tasks keep their order, so that a schedule maps back by
indices. Each task without a job becomes one after those, and each task that holds no resource gets
a machine of its own after the user's.
"""

from collections.abc import Collection, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from jsbound.core import MAX_TOTAL_TICKS, InputError
from jsbound.formats.objects._families import families_of
from jsbound.formats.objects._fields import refuse
from jsbound.formats.objects._modes import Needs, capacities_of, needs_of
from jsbound.formats.objects._problem import OBJECTIVES, Problem, Record, problem_of, record_of
from jsbound.formats.objects._timing import Timing
from jsbound.formats.source import Source, quoted, valid_text
from jsbound.formats.syntax import Table
from jsbound.formats.tables import Routing


def read_pyjobshop(source: Source, given: Any) -> tuple[Routing, Collection[str]]:
    source.format, source.is_exact = "pyjobshop", True
    try:
        data = given.data() if hasattr(given, "data") else given
    except ValueError as error:
        raise source.error(None, f"PyJobShop refuses it: {error}") from error
    problem = problem_of(source, data)
    capacities = capacities_of(problem)
    needs = [needs_of(problem, task) for task in range(len(problem.tasks))]
    timing, (families, setups) = Timing(problem, needs), families_of(problem, needs)
    jobs = [job.tasks for job in problem.jobs]
    jobs += [[index] for index, task in enumerate(problem.tasks) if task.job is None]
    number = {task: at for at, task in enumerate(task for job in jobs for task in job)}

    routing = _options(problem, jobs, needs)
    names = routing.machine_names
    _add_jobs(routing, problem, jobs, timing)
    _add_objective(routing, problem, data.objective)
    for job in jobs:
        for task, name in zip(job, _names([problem.tasks[x] for x in job], job), strict=True):
            terms = timing.terms[task] | {"name": name, "family": families.get(task)}
            terms["with_"] = [names[resource] for resource in needs[task].further]
            routing.operation_terms[number[task]] = terms
    chained = {
        arc
        for index, job in enumerate(jobs)
        if "order" not in routing.job_terms[index]
        for arc in pairwise(job)
    }
    routing.arcs = {(number[one], number[other]) for one, other in timing.arcs.keys() - chained}
    routing.setups = {(names[on], str(a), str(b)): time for (on, a, b), time in setups.items()}
    for resource, units in capacities.items():
        routing.capacity[names[resource]] = units
        if breaks := problem.resources[resource].breaks:
            routing.downtime[names[resource]] = list(map(tuple, breaks))
    if source.causes:
        raise InputError(source.causes.pop())
    return routing, {names[at] for at, x in enumerate(problem.resources) if x.kind == "Machine"}


def _options(problem: Problem, jobs: list[list[int]], needs: list[Needs]) -> Routing:
    source, count = problem.source, len(problem.resources)
    rows, own = [], list[str]()
    for operation, task in enumerate(task for job in jobs for task in job):
        for machine, duration in needs[task].options.items():
            if not 0 <= duration <= MAX_TOTAL_TICKS:
                raise source.error(f"task {task}", f"the duration {duration} is not from 0 to 2^60")
            if machine is None:
                machine = count + len(own)
                own.append(f"none for task {task}")
            rows.append((operation, machine, duration))
    if not rows:
        raise source.error(None, "it has no tasks")
    source.check_size(len(rows))
    lone = [f"task {job[0]}" for job in jobs[len(problem.jobs) :]]
    operations, machines, ticks = np.array(rows, np.int64).T
    return Routing(
        table=Table(source, [], lambda _: None),
        lengths=list(map(len, jobs)),
        operation=operations,
        machines=machines,
        ticks=ticks,
        ticks_per_unit=1,
        machine_names=_names(problem.resources, range(count), own),
        job_names=_names(problem.jobs, range(len(problem.jobs)), lone),
    )


def _names(records: list[Record], indices: Sequence[int], more: Sequence[str] = ()) -> list[str]:
    """The user's names if they tell all apart, and else the indices."""
    names = [*(valid_text(record.name) for record in records), *more]
    return names if all(names) and len(set(names)) == len(names) else [*map(str, indices), *more]


def _add_jobs(routing: Routing, problem: Problem, jobs: list[list[int]], timing: Timing) -> None:
    """A job of PyJobShop orders nothing. It is a chain only where the constraints make it one."""
    for index, job in enumerate(problem.jobs):
        terms = routing.job_terms[index]
        terms.update(release=job.release_date or None, deadline=job.deadline)
        terms.update(due=job.due_date, weight=job.weight)
        if not all(arc in timing.arcs for arc in pairwise(job.tasks)):
            terms["order"] = "none"
            for task in (task for task in job.tasks if "blocking" in timing.terms[task]):
                cause = "it is blocking, which needs its job's tasks to follow each other as listed"
                problem.refuse(task, cause)
    for index in range(len(problem.jobs), len(jobs)):
        routing.job_terms[index]["weight"] = 0  # it counts towards the makespan, but in no sum


def _add_objective(routing: Routing, problem: Problem, stated: Any) -> None:
    """Every schedule must have the same value as in PyJobShop, unless the user names another."""
    source = routing.source
    if source.options.objective:
        return
    others = [
        name for name in vars(stated) if name.startswith("weight_") and name not in OBJECTIVES
    ]
    record = record_of(source, "the objective", stated, " ".join([*OBJECTIVES, *others]))
    weights = {name: weight for name, weight in vars(record).items() if weight}
    field, weight = next(iter(weights.items()), ("", 0))
    if len(weights) != 1 or field not in OBJECTIVES or (field == "weight_makespan" and weight != 1):
        said = " and ".join(f"{quoted(name)} {value}" for name, value in weights.items())
        cause = f"the objective has {said or 'no weight'}, but jsbound models only one of"
        cause += f" {', '.join(OBJECTIVES)}, and the first only as 1. objective= sets another"
        refuse(source, None, cause)
        return
    routing.objective = OBJECTIVES[field]
    for index, job in enumerate(problem.jobs):
        routing.job_terms[index]["weight"] = job.weight * weight
    if routing.objective == "completion" and any(job.release_date for job in problem.jobs):
        source.note("a job's flow time is its tardiness, with its release date as its due date")
        routing.objective = "tardiness"
        for index, job in enumerate(problem.jobs):
            routing.job_terms[index]["due"] = job.release_date
