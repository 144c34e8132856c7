"""PyJobShop's limits on starts and ends, as dates, precedences, waits and blocking.

Each timing constraint is one or two inequalities between a start or an end of two tasks. Where a
task's modes all have one duration, its start and its end stand in for each other. What then reads
`end + wait <= start` is a precedence, and `start <= end + max_wait` along one is a maximal wait.
"""

from collections import defaultdict
from typing import Any, NamedTuple, TypeAlias

from jsbound.formats.objects._modes import Needs
from jsbound.formats.objects._problem import Problem, Record

Arc: TypeAlias = tuple[int, int]


class Point(NamedTuple):
    task: int
    side: str  # "start" or "end"


class Inequality(NamedTuple):
    """first + delay <= second"""

    first: Point
    delay: int
    second: Point
    stated: Record


class Timing:
    """`arcs` has the pairs of tasks that follow each other, `terms` keywords of `Operation`."""

    def __init__(self, problem: Problem, needs: list[Needs]) -> None:
        self._problem, self._needs = problem, needs
        self.terms: list[dict[str, Any]] = [{} for _ in problem.tasks]
        self.arcs: dict[Arc, int] = {}
        self._max_waits: dict[Arc, int] = {}
        inequalities = self._take_blocking(_inequalities(problem))
        for each in [each for each in inequalities if not self._add_precedence(each)]:
            if not (self._is_implied(each) or self._add_max_wait(each)):
                cause = "this is neither a precedence with a wait of 0 or more, nor a maximal wait"
                problem.refuse_timing(
                    each.stated, f"{cause} along one, and jsbound has no other lag"
                )
        self._add_waits()
        for task in range(len(problem.tasks)):
            self._add_dates(task)

    def _duration(self, task: int) -> int | None:
        """If all its modes agree on it."""
        first, *others = set(self._needs[task].options.values())
        return None if others else first

    def _shortest(self, task: int) -> int:
        return min(self._needs[task].options.values())

    def _lead(self, point: Point, side: str) -> int | None:
        """How far it is from the point to that side of its task, if that is sure."""
        return 0 if point.side == side else self._duration(point.task)

    def _take_blocking(self, inequalities: list[Inequality]) -> list[Inequality]:
        """A task that may idle gains nothing by it unless its end is held back. Blocking is that
        its end is the start of its job's next task, and nothing else. Gives what remains."""
        problem = self._problem
        of_end: dict[int, list[Inequality]] = defaultdict(list)
        for each in inequalities:
            for point in {each.first, each.second}:
                if point.side == "end":
                    of_end[point.task].append(each)
        stretched = set()
        for index, task in enumerate(problem.tasks):
            end, own = Point(index, "end"), of_end[index]
            is_held_back = task.earliest_end > 0 or any(each.second == end for each in own)
            if not (is_held_back and (task.allow_idle or not task.fixed_duration)):
                continue
            stretched.add(end)
            start = Point(_next_in_job(problem, index), "start")
            is_blocking = {each[:3] for each in own} == {(end, 0, start), (start, 0, end)}
            if is_blocking and task.earliest_end <= 0 and task.latest_end is None:
                self._add_blocking(index)
            else:
                cause = "jsbound models 'allow_idle' only as blocking: the task ends as its job's"
                problem.refuse(index, f"{cause} next one starts, and nothing else limits its end")
        return [each for each in inequalities if each.second not in stretched]

    def _add_blocking(self, task: int) -> None:
        problem, needs = self._problem, self._needs[task]
        self.terms[task]["blocking"] = True
        if needs.further:
            problem.refuse(task, "it idles on several resources, but jsbound blocks only a machine")
        if not self._shortest(task):
            problem.refuse(task, "it idles after a duration of 0, which in jsbound holds nothing")
        # PyJobShop's releases differ on whether idle time may lie in a break.
        if any(problem.resources[resource].breaks for resource in needs.resources):
            problem.refuse(task, "jsbound does not model 'allow_idle' on a resource with breaks")

    def _add_precedence(self, each: Inequality) -> bool:
        arc = each.first.task, each.second.task
        before, after = self._lead(each.first, "end"), self._lead(each.second, "start")
        if before is None or after is None or (wait := each.delay - before - after) < 0:
            return False
        if arc[::-1] in self.arcs:  # among tasks of duration 0, it may be a maximal wait
            return False
        self.arcs[arc] = max(wait, self.arcs.get(arc, 0))
        return True

    def _is_implied(self, each: Inequality) -> bool:
        first, delay, second, _ = each
        delay -= self._shortest(first.task) if first.side == "start" else 0
        delay -= self._shortest(second.task) if second.side == "end" else 0
        return (arc := (first.task, second.task)) in self.arcs and delay <= self.arcs[arc]

    def _add_max_wait(self, each: Inequality) -> bool:
        arc = each.second.task, each.first.task
        after, before = self._lead(each.first, "start"), self._lead(each.second, "end")
        if before is None or after is None or arc not in self.arcs:
            return False
        most = -each.delay - before - after
        self._max_waits[arc] = min(most, self._max_waits.get(arc, most))
        if most < self.arcs[arc]:
            self._problem.refuse_timing(each.stated, "it contradicts another between these tasks")
        return True

    def _add_waits(self) -> None:
        for arc, wait in self.arcs.items():
            for key, time in (("wait", wait), ("max_wait", self._max_waits.get(arc))):
                if self.terms[arc[0]].setdefault(key, time) != time:
                    cause = "the tasks that follow it have different delays, but in jsbound an"
                    self._problem.refuse(arc[0], f"{cause} operation has one {key} for all of them")

    def _add_dates(self, index: int) -> None:
        problem, terms, task = self._problem, self.terms[index], self._problem.tasks[index]
        duration, shortest = self._duration(index), self._shortest(index)
        release, deadline, latest = task.earliest_start, task.latest_end, task.latest_start
        differ = "only where its modes have one duration"
        if task.earliest_end > release + shortest:
            if duration is None:
                problem.refuse(index, f"jsbound models 'earliest_end' {differ}")
            release = task.earliest_end - shortest
        if latest == release:
            terms["start"] = latest
        elif latest is not None and (deadline is None or latest + shortest < deadline):
            if duration is None:
                problem.refuse(
                    index, f"jsbound models 'latest_start' {differ}, or as a fixed start"
                )
            deadline = latest + shortest
        terms.update(release=release or None, deadline=deadline)


def _inequalities(problem: Problem) -> list[Inequality]:
    found = []
    for timing in problem.timings:
        one, relation, other = timing.kind.split("_")
        first, second = Point(timing.task1, one), Point(timing.task2, other)
        found.append(Inequality(first, timing.delay, second, timing))
        if relation == "at":
            found.append(Inequality(second, -timing.delay, first, timing))
    return found


def _next_in_job(problem: Problem, task: int) -> int:
    """Or -1, which is no task."""
    job = problem.tasks[task].job
    tasks = [task] if job is None else problem.jobs[job].tasks
    return [*tasks, -1][tasks.index(task) + 1]
