"""The contract of a rule."""

from collections.abc import Callable
from typing import Any, NamedTuple

from jsbound.checker._tables import Assignment, Tables
from jsbound.core import Ints
from jsbound.core.features import Feature


class Replayed(NamedTuple):
    """A rule's part in the replay.

    The compiled functions take the table and the `ShopWindows`. They raise bounds, and return False
    if there is no schedule. In a thorough replay they must be monotone, and reach the fixpoint of
    the search.
    """

    table: type
    """A named tuple of all that they need. Each replay has its own copy, to write in."""
    new_table: Callable[[Tables, int, list[Ints]], Any]
    """Make one for a horizon, and for the weights of the certificate."""
    narrow: Callable[..., bool] | None = None
    """It runs whenever the built-in rules are at rest."""
    on_row: Callable[..., bool] | None = None
    """It also gets each stale row."""
    on_operation: Callable[..., bool] | None = None
    """It also gets each operation that has been settled."""


class Rule(NamedTuple):
    features: tuple[str, ...] = ()
    """Those that it enforces, in the words of `Instance.features`."""
    reads: tuple[type[Feature], ...] = ()
    """The instance's stated tables that it uses."""
    read: Callable[..., None] | None = None
    """It gets the `Tables`, and each of `reads` or None. It sets its part, and adds its terms to
    `last_date` and `longest_run`. Any further table goes in `own`, for the fingerprint."""
    check: Callable[[Tables, Assignment], None] | None = None
    """Raise `Rejected` if the schedule breaks it."""
    replayed: Replayed | None = None
    always: bool = False
    """Otherwise a shop without any of its features neither runs nor compiles it."""
    is_rare: bool = False
    """Each mix of rules is compiled anew. So a shop that needs a rare one replays all the rules
    there are, and each `new_table` must do without its `read`."""
