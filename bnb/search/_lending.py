"""A search that lends its subtrees to other processes."""

from functools import cached_property
from typing import NamedTuple

from jsbound.bnb.search._branching import Choices
from jsbound.bnb.search._rating_exchange import absorb, experience_of
from jsbound.bnb.search._search import NAME, Search
from jsbound.bnb.search._task import Outcome, Task
from jsbound.bnb.search._tree import Subtree
from jsbound.bnb.search._tuning import tuning

_MOST_LENT = 64  # subtrees for each thread of a task
_BRIEF = 0.1  # of the usual time, for a task whose purpose is to come back split


class Demand(NamedTuple):
    """Who is asking for work."""

    processes: int = 1
    idle: int = 1  # of those
    all_threads: int = 1
    threads: int = 1  # of the process that gets this task


class LendingSearch(Search):
    """Its own threads may work on the same tree."""

    _lent_to = 0  # threads

    @property
    def is_certifying(self) -> bool:
        return self._proof.is_wanted

    def lend(self, demand: Demand, seconds: float) -> tuple[list[Subtree], Task] | None:
        """Subtrees for one idle process, and its task, if there is work now.

        The shallowest stay for whoever runs out next, and while there are too few of those, tasks
        are brief. The rest are dealt out in turn. The tree ends by the clock, so that its last
        tasks come back together.
        """
        processes, idle, self._lent_to, threads = demand
        with self._changed:
            if not self._has_tree() or self._is_over() or not self._waiting:
                return None
            spare = max(len(self._waiting) - processes, 1)
            dealt = slice(-min(spare, _MOST_LENT * threads * idle), None, idle)
            subtrees = self._waiting[dealt]
            del self._waiting[dealt]
            self._busy += 1
            self._restarts.end_by_the_clock()
            seconds *= 1 if len(self._waiting) >= processes - 1 else _BRIEF
            return subtrees, Task(
                instance=self._board.instance,
                space=self._space,
                horizon=self._restarts.horizon,
                nogoods=self._restarts.nogoods,
                experience=experience_of(self._choices, self._fresh_choices),
                guide=self._choices.guide.copy(),
                subproblems=[subtree.decisions for subtree in subtrees],
                splits=self._restarts.budget,
                seconds=max(0.0, min(seconds, self._restarts.deadline - self._board.stop.elapsed)),
                threads=threads,
                in_outline=True,
                packs=self.is_certifying,
            )

    def take_back(self, subtrees: list[Subtree], outcome: Outcome | None) -> None:
        """Take back what `lend` gave out. Without an outcome, the subtrees are as they were."""
        with self._changed:
            if outcome:
                absorb(self._choices, outcome.experience)
                self.splits += outcome.splits
                self._restarts.spent += outcome.splits
                pairs = zip(subtrees, outcome.explored, strict=True)
                subtrees = [leaf for subtree, parts in pairs for leaf in subtree.graft(parts)]
                subtrees.sort(key=lambda subtree: len(subtree.decisions))
                if outcome.schedule is not None:
                    self._board.offer(outcome.schedule, NAME)
            self._waiting += subtrees
            self._release(None)
        self._proof.flush_in_background_if_large()

    def _most_splits(self) -> int:
        """The proof spreads a tree over as many records as it needs."""
        self._workers = max(self._workers, self._lent_to)
        return tuning.splits_per_worker * self._workers

    @cached_property
    def _fresh_choices(self) -> Choices:
        """What a task knows before it is told anything."""
        return self._space.choices(self._board.shop.view, self._layout)
