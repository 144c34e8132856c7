"""`check`: the verdict on a certificate."""

import time

from jsbound.checker._certificate import verify
from jsbound.checker._problem import Rejected
from jsbound.core._errors import InputError
from jsbound.core._files import PathLike
from jsbound.core._instance import Instance
from jsbound.core._verdict import Verdict
from jsbound.solver._arguments import require_instance, worker_count


def check(instance: Instance, file: PathLike, *, workers: int | None = None) -> Verdict:
    """Verify a certificate. One that is cut off is not verified, but its bounds are reported."""
    require_instance(instance)
    count = worker_count(workers)
    start = time.perf_counter()
    try:
        with open(file, "rb") as stream:
            bound, makespan, cut_off = verify(instance, stream, count)
    except OSError as error:
        raise InputError(f"cannot read {file}: {error.strerror or error}") from error
    except Rejected as error:
        return Verdict(verified=False, reason=str(error), seconds=time.perf_counter() - start)
    return Verdict(
        verified=cut_off is None,
        lower_bound=None if bound is None else instance._time(bound),
        makespan=None if makespan is None else instance._time(makespan),
        reason=cut_off,
        seconds=time.perf_counter() - start,
    )
