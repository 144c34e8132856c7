"""Checking the arguments that the public functions share."""

from collections.abc import Collection
from numbers import Integral

from jsbound.core import InputError, Instance
from jsbound.runtime import usable_cores

MAX_WORKERS = 1024


def require_instance(instance: object) -> None:
    if not isinstance(instance, Instance):
        raise InputError("the instance must be an Instance; see jsbound.read and jsbound.load")


def require_method(method: object, methods: Collection[str]) -> None:
    if not isinstance(method, str) or method not in methods:
        raise InputError(f"there is no method {method!r}; choose from {', '.join(methods)}")


def worker_count(workers: object) -> int:
    """None means the cores that this process may use."""
    if workers is None:
        return min(usable_cores(), MAX_WORKERS)
    if not isinstance(workers, Integral) or not 1 <= int(workers) <= MAX_WORKERS:
        raise InputError(f"workers is {workers!r}; give a whole number from 1 to {MAX_WORKERS}")
    return int(workers)


def whole_seed(seed: object) -> int:
    if not isinstance(seed, Integral):
        raise InputError(f"the seed is {seed!r}; give a whole number")
    return int(seed) % 2**63
