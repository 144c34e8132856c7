"""Random numbers for kernels. The state is explicit, so a run repeats on any thread."""

from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

from jsbound.runtime._jit import inline

Random: TypeAlias = NDArray[np.uint64]


def new_random(seed: int) -> Random:
    return np.array([seed * 0xD1342543DE82EF95 % 2**64], np.uint64)


@inline
def uniform(random: Random) -> float:
    """A number in [0, 1), by Steele, Lea and Flood's SplitMix64."""
    random[0] += np.uint64(0x9E3779B97F4A7C15)
    bits = random[0]
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float(np.int64(bits >> np.uint64(11))) * 2.0**-53


@inline
def below(random: Random, end: int) -> int:
    """One of 0 to `end` - 1."""
    return int(uniform(random) * end)
