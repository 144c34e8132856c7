"""From a reason to the lines that prove it.

To prove that a side's bound is t, split on the opposite, which is that its option is chosen and
starts before t, and refute that. An explanation is sought only once its bound is wanted, in the
windows as they were before the deduction.
"""

from jsbound.plain._draft import Draft, put, want
from jsbound.plain._lines import BEFORE, EARLY, FIRST_RULE, FROM, LATE, ON
from jsbound.plain._model import Model
from jsbound.plain._state import (
    ABSENT,
    EMPTIED,
    LAGGED,
    MIRRORED,
    NO_OPTION,
    NOGOOD,
    PUSHED,
    Reason,
    State,
)
from jsbound.plain.rules import (
    Tables,
    explain_listed,
    refute_on_row,
    refute_options,
    use_nogood,
    want_before_lag,
    want_before_push,
)
from jsbound.runtime import inline, routine

BY_THE_CHECKER = (MIRRORED, PUSHED, LAGGED)


@inline
def pass_on(model: Model, draft: Draft, side: int, bound: int, reason: Reason) -> bool:
    """If the checker makes this deduction itself, want what it follows from."""
    kind, operation, lag = reason
    if kind == MIRRORED:
        want(draft, side ^ 1, ABSENT)
    elif kind == PUSHED:
        want_before_push(model, draft, operation, side & 1, bound - lag)
    elif kind == LAGGED:
        want_before_lag(model, draft, operation, side & 1, bound + lag)
    return kind in BY_THE_CHECKER


@inline
def put_opposite(model: Model, draft: Draft, side: int, bound: int, offset: int) -> None:
    """Write the opposite of a side's bound: as a split, or with the offset CONDITION."""
    option = side >> 1
    operation = model.operation[option]
    time = 1 - bound - model.duration[option] if side & 1 else bound
    if bound == ABSENT:
        put(draft, offset + ON, option, 0, 0)
    elif model.option_start[operation + 1] - model.option_start[operation] > 1:
        put(draft, offset + (LATE if side & 1 else EARLY), option, time, 0)
    else:
        put(draft, offset + (FROM if side & 1 else BEFORE), operation, time, 0)


@routine
def refute(
    tables: Tables, model: Model, state: State, draft: Draft, side: int, bound: int, reason: Reason
) -> None:
    """Write a tree that refutes the opposite of a bound; or, if `side` is NONE, the node."""
    kind, cause, detail = reason
    if kind == NOGOOD:
        use_nogood(model, state, draft, cause, detail)
    elif kind in (NO_OPTION, EMPTIED):
        refute_options(model, state, draft, kind, cause)
    elif kind >= FIRST_RULE:
        explain_listed(tables, model, state, draft, (side, bound, reason))
    else:
        refute_on_row(model, state, draft, side, bound, reason)
