"""How the rows of a table map to jobs and operations."""

from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate

import numpy as np

from jsbound.core import Ints


@dataclass
class Rows:
    """The lists are made on first use, since a plain table of a million rows needs none."""

    job: Ints
    operation: Ints
    job_names: list[str]

    @cached_property
    def jobs(self) -> list[int]:
        return self.job.tolist()

    @cached_property
    def operations(self) -> list[int]:
        return self.operation.tolist()

    @cached_property
    def lengths(self) -> list[int]:
        job_of = np.empty(self.operation.max() + 1, np.int64)
        job_of[self.operation] = self.job
        return np.bincount(job_of).tolist()

    @cached_property
    def offsets(self) -> list[int]:
        return [0, *accumulate(self.lengths)]

    @cached_property
    def job_of(self) -> list[int]:
        """Of each operation."""
        return np.repeat(np.arange(len(self.lengths)), self.lengths).tolist()
