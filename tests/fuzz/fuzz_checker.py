"""Fuzz the checker with atheris. It must reject or verify, and never confirm a false bound.

    python tests/fuzz/fuzz_checker.py -max_total_time=600

It runs uncompiled, so that coverage sees the rules and every index is checked.
"""

import io
import os
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

os.environ["NUMBA_DISABLE_JIT"] = "1"
sys.path.insert(0, str(Path(__file__).parents[1] / "support"))

import atheris
import numba  # noqa: F401  (loaded before the instrumentation, which is for our own code)
from forgery import pack
from truth import optimum, random_jobs

with atheris.instrument_imports(include=["jsbound"]):
    from jsbound import Instance
    from jsbound.checker import _linear, _trees  # noqa: F401
    from jsbound.checker._certificate import fingerprint, verify
    from jsbound.checker._problem import problem_of
    from jsbound.checker._records import Rejected

JOBS = random_jobs(3, 3, 3, longest=9)
INSTANCE, OPTIMUM = Instance.from_jobs(JOBS), optimum(JOBS)
POOL = ThreadPoolExecutor(1)
HEADER = b"\x89JSBOUND\x01\x00\x00\x00" + fingerprint(problem_of(INSTANCE))


def try_one(data):
    """The first byte chooses raw bytes, or records with valid checksums around fuzzed bodies."""
    if len(data) < 2 or data[0] % 8 == 0:
        file = HEADER[: 44 if len(data) % 4 else 10] + data[1:]
    else:
        bound = OPTIMUM + data[1] % 4 - 1
        kind = b"TTTTLLOS"[data[0] >> 5 :][:1]
        records = [[kind, bound - 1, body] for body in data[2:].split(b"\xff\xfe")]
        file = pack(HEADER, [*records, [b"B", bound, b""], [b"E", 0, b""]])
    try:
        proved = verify(INSTANCE, io.BytesIO(file), POOL, 1)
    except Rejected:
        return
    assert (proved.lower_bound or 0) <= OPTIMUM <= (proved.makespan or OPTIMUM)


if __name__ == "__main__":
    atheris.Setup(sys.argv, try_one)
    atheris.Fuzz()
