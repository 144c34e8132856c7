"""A search that lends its subtrees to other processes."""

from functools import cached_property

from jsbound.bnb.search._branching import Choices
from jsbound.bnb.search._rating_exchange import absorb, experience_of
from jsbound.bnb.search._restarts import NAME, Search
from jsbound.bnb.search._task import Outcome, Task
from jsbound.bnb.search._tree import Subtree

MOST_LENT = 64  # subtrees in a task


class LendingSearch(Search):
    """Its own threads may work on the same tree."""

    def lend(self, workers: int, idle: int, seconds: float) -> tuple[list[Subtree], Task] | None:
        """Subtrees for one of the `idle` among `workers`, and its task, if there is work now.

        The shallowest stay for whoever runs out next, and while there are too few of those, tasks
        are brief, since each comes back split. The rest are dealt out in turn. The tree ends by the
        clock, so that its last tasks come back together.
        """
        with self._changed:
            if not self._has_tree() or self._is_over() or not self._waiting:
                return None
            dealt = slice(max(-MOST_LENT * idle, min(workers - len(self._waiting), -1)), None, idle)
            subtrees = self._waiting[dealt]
            del self._waiting[dealt]
            self._busy += 1
            self._deadline = min(self._deadline, self._began + self._budget * self._pace)
            seconds /= 1 if len(self._waiting) >= workers - 1 else 10
            return subtrees, Task(
                instance=self._board.instance,
                space=self._space,
                horizon=self._horizon,
                nogoods=self._nogoods,
                experience=experience_of(self._choices, self._fresh_choices),
                subproblems=[subtree.decisions for subtree in subtrees],
                splits=self._budget,
                seconds=max(0.0, min(seconds, self._deadline - self._board.stop.elapsed)),
            )

    def take_back(self, subtrees: list[Subtree], outcome: Outcome | None) -> None:
        """Take back what `lend` gave out. Without an outcome, the subtrees are as they were."""
        with self._changed:
            if outcome:
                absorb(self._choices, outcome.experience)
                self.splits += outcome.splits
                self._spent += outcome.splits
                for explored in outcome.explored:
                    subtree = subtrees.pop()
                    subtree.nodes, subtree.given = explored.nodes, explored.given
                    subtrees += explored.given
                if outcome.schedule is not None:
                    self._board.offer(outcome.schedule, NAME)
            self._waiting += subtrees
            self._release(None)
        self._proof.flush_if_large()

    @cached_property
    def _fresh_choices(self) -> Choices:
        """What a task knows before it is told anything."""
        return self._space.choices(self._board.any_shop, self._layout)
