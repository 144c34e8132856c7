"""Blocking: an operation stays on its machine until its job's next one starts.

The tests of overlaps, capacities, downtime and set-ups all take that stay from `leaving_times`.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from jsbound.core._errors import InputError
from jsbound.core._shop import Shop
from jsbound.core._statement import Details, Statement
from jsbound.core._times import owners_of
from jsbound.core.features._feature import Feature


@dataclass(eq=False, repr=False)
class Blocking(Feature):
    stated: NDArray[np.bool_]  # by operation
    blocks: NDArray[np.bool_]  # without the last of each job, which has nothing to wait for

    @classmethod
    def read(cls, statement: Statement) -> Self | None:
        stated, job = np.zeros(statement.size, bool), owners_of(statement.terms.job_offsets)
        for operation, value in statement.of_operations("blocking"):
            with statement.at(operation):
                if not isinstance(value, bool | np.bool_):
                    raise InputError(f"blocking is {value!r}, not true or false")
                if value and (order := statement.jobs[job[operation]].order) != "chain":
                    raise InputError(
                        f"blocking needs a job that is a chain, and this one's order is {order}"
                    )
            stated[operation] = value
        return cls(stated, stated & np.append(job[:-1] == job[1:], False)) if stated.any() else None

    @property
    def names(self) -> tuple[str, ...]:
        return ("blocking",) if self.blocks.any() else ()

    def describe(self, details: Details) -> None:
        for operation in np.flatnonzero(self.stated).tolist():
            details.operations[operation]["blocking"] = True

    def add_to(self, shop: Shop) -> None:
        shop.blocks = self.blocks

    def validate(self, shop: Shop) -> None:
        holders, resources = shop.held_twice
        for at in np.flatnonzero(self.blocks[holders])[:1].tolist():
            raise InputError(
                f"{shop.terms.place(holders[at])} is blocking, which keeps its machine but nothing "
                f"in `with`, and {shop.terms.machines[resources[at]]} is both; drop it from `with`"
            )
