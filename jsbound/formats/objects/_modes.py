"""PyJobShop's resources and modes, as capacities, options and further resources."""

from collections import defaultdict
from dataclasses import dataclass

from jsbound.formats.objects._problem import Problem, Record


@dataclass
class Needs:
    """What one task needs, by the indices of the resources."""

    options: dict[int | None, int]
    """The duration on each machine. None is no machine: the task only takes its time."""
    further: list[int]

    @property
    def resources(self) -> list[int]:
        return [*(each for each in self.options if each is not None), *self.further]


def capacities_of(problem: Problem) -> dict[int, int]:
    """How many tasks each resource serves at once, if any task holds it."""
    demands: dict[int, dict[int, list[int]]] = defaultdict(lambda: defaultdict(list))
    for index, task in enumerate(problem.tasks):
        for mode in task.modes:
            for resource, demand in zip(mode.resources, mode.demands, strict=True):
                record = problem.resources[resource]
                if demand > getattr(record, "capacity", 0):
                    problem.refuse(index, "a mode demands more than a resource has; drop that mode")
                elif _holds(record, demand) or demand:
                    demands[resource][index].append(demand)
    capacities = {}
    for resource, by_task in demands.items():
        record, most = problem.resources[resource], sorted(map(max, by_task.values()), reverse=True)
        if record.kind == "Machine":
            capacities[resource] = 1
        elif record.kind == "Renewable":
            least = sorted(map(min, by_task.values()))
            capacities[resource] = _fitting(least, record.capacity)
            if capacities[resource] != _fitting(most, record.capacity):
                cause = "the demands differ, so that it matters which tasks run at once. jsbound"
                problem.refuse_resource(resource, f"{cause} models only how many do")
        elif sum(most) > record.capacity:
            problem.refuse_resource(
                resource, "jsbound does not model a consumable that can run out"
            )
    return capacities


def needs_of(problem: Problem, index: int) -> Needs:
    """The modes must differ in one resource, which is the machine. Those in all are further."""
    task, resources = problem.tasks[index], problem.resources
    modes: dict[tuple[frozenset[int], int], list[int]] = {}
    for mode in task.modes:
        pairs = zip(mode.resources, mode.demands, strict=True)
        held = [resource for resource, demand in pairs if _holds(resources[resource], demand)]
        _refuse_other_breaks(problem, index, mode, held)
        modes[frozenset(held), mode.duration] = held
    first, *others = modes.values()
    further = [resource for resource in first if all(resource in held for held in others)]
    if not others:
        further = sorted(further, key=lambda resource: resources[resource].kind != "Machine")[1:]
    options: dict[int | None, int] = {}
    for (_, duration), held in modes.items():
        own = [resource for resource in held if resource not in further]
        machine = own[0] if own else None
        if len(own) > 1:
            cause = "its modes differ in several resources at once, but jsbound chooses only one"
            problem.refuse(index, cause)
        elif machine in options:
            cause = (
                "two of its modes have the same resources, but jsbound has one duration for each"
            )
            problem.refuse(index, cause)
        options[machine] = duration
    return Needs(options, further)


def _holds(resource: Record, demand: int) -> bool:
    return resource.kind == "Machine" or (resource.kind == "Renewable" and demand > 0)


def _fitting(demands: list[int], capacity: int) -> int:
    """How many of them fit, in this order."""
    for count, demand in enumerate(demands):
        if (capacity := capacity - demand) < 0:
            return count
    return len(demands)


def _refuse_other_breaks(problem: Problem, index: int, mode: Record, held: list[int]) -> None:
    """Downtime keeps off an uninterrupted operation that holds the resource, and no other."""
    for resource in (each for each in mode.resources if problem.resources[each].breaks):
        if problem.tasks[index].allow_breaks:
            problem.refuse(index, "jsbound does not model 'allow_breaks': it interrupts no task")
        elif not mode.duration:
            problem.refuse(index, "jsbound does not model breaks for a mode of duration 0")
        elif resource not in held:
            cause = "jsbound does not model the breaks of a consumable, or for a demand of 0"
            problem.refuse(index, cause)
