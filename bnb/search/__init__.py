"""The default search. It answers one question: is there a schedule within a given horizon?

Read in this order:

- `_dive.py`: depth-first search below one node, and the rule that picks each split.
- `_branching.py`: the splits on offer. `_ratings.py`, `_activity.py`: what failures say of each.
- `_space.py`: setting both up for a shop. `_ends.py`: an opening for shops with full machines.
- `_search.py`: one tree after another, shared among threads (`_worker.py`, `_tree.py`).
- The policy, with its numbers in `_tuning.py`: `_restarts.py` says when a tree ends, `_horizons.py`
  which horizon is next, and `_costs.py` and `_forecast.py` how long that will take.
- `_lending.py`, `_task.py`, `_rating_exchange.py`: part of a tree in another process.
- `_small.py`: many small shops in one kernel, for batches.
- `_subshop.py`: the same search on part of a shop, for the heuristics.

Any branching rule is sound, since the checker replays whichever splits were made.
"""

from jsbound.bnb.search._branching import new_choices
from jsbound.bnb.search._dive import (
    MAX_SPLITS,
    SIZE,
    Workspace,
    copy_lanes,
    enter,
    new_workspace,
)
from jsbound.bnb.search._horizons import Aim, Climb, Horizons
from jsbound.bnb.search._lending import Demand, LendingSearch
from jsbound.bnb.search._search import Search
from jsbound.bnb.search._small import SmallSolver
from jsbound.bnb.search._space import Space
from jsbound.bnb.search._subshop import NO_DECISIONS, Pins, ShortSearches, tighten
from jsbound.bnb.search._task import Outcome, Task, run_task
from jsbound.bnb.search._tree import Subtree
from jsbound.bnb.search._tuning import tuning
