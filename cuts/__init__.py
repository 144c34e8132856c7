"""Cutting planes. To add a family of your own, write a `Family` and name it in a pool.

`families` has the inequalities, `_pools.py` names sets of them, and `_relaxation.py` is the loop
that adds them to the LP. `_branch_and_cut.py` runs that loop at every node of a tree.
"""

from typing import TYPE_CHECKING

from jsbound._lazy import load_on_use

if TYPE_CHECKING:
    from jsbound.cuts._branch_and_cut import branch_and_cut, require_tree_size
    from jsbound.cuts._pool_bound import Ledger, pool_bound, require_lp_size
    from jsbound.cuts._pools import Pool, PoolLike, pool_of
    from jsbound.cuts._relaxation import Tally
    from jsbound.cuts._root import add_cuts, root_cuts, root_pool
    from jsbound.cuts._rows import Row
    from jsbound.cuts._windows import windows_bound
    from jsbound.cuts.families import Cut, Family, Machine, Point
else:
    __getattr__ = load_on_use(__name__)

__all__ = ["Cut", "Family", "Machine", "Point"]
