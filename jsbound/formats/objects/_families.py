"""PyJobShop's set-ups between tasks, as set-ups between families.

Both of its solvers charge a set-up between neighbours only, as jsbound does. A family per task
would do, but the search is much stronger with few, so tasks with the same set-ups share one.
"""

from collections import defaultdict

from jsbound.formats.objects._modes import Needs
from jsbound.formats.objects._problem import Problem

_Times = dict[tuple[int, int, int], int]
"""By the machine, the one before and the one after."""


def families_of(problem: Problem, needs: list[Needs]) -> tuple[dict[int, int], _Times]:
    """The family of each task that has one, called after its first task, and their set-ups."""
    stated = {(each.machine, each.task1, each.task2): each.duration for each in problem.setups}
    held = [frozenset(each.resources) for each in needs]
    times = {
        (machine, before, after): time
        for (machine, before, after), time in stated.items()  # of two entries, the later counts
        if time and before != after and machine in held[before] and machine in held[after]
    }
    machines = {machine for machine, _, _ in times}
    users: dict[int, list[int]] = defaultdict(list)
    for task, own in enumerate(held):
        for machine in own & machines:
            users[machine].append(task)
            if any(machine in m.resources and not m.duration for m in problem.tasks[task].modes):
                problem.refuse(task, "jsbound does not model set-ups around a duration of 0")

    def are_alike(one: int, other: int, own: frozenset[int]) -> bool:
        """Whether exchanging the two changes no set-up."""
        return all(
            times.get((machine, one, third)) == times.get((machine, other, swapped))
            and times.get((machine, third, one)) == times.get((machine, swapped, other))
            for machine in own
            for third in users[machine]
            for swapped in [{one: other, other: one}.get(third, third)]
        )

    family, founders = {}, defaultdict[frozenset[int], list[int]](list)
    for task, own in enumerate(each & machines for each in held):
        if own:
            family[task] = next((x for x in founders[own] if are_alike(task, x, own)), task)
            if family[task] == task:
                founders[own].append(task)
    return family, {(on, family[one], family[other]): t for (on, one, other), t in times.items()}
