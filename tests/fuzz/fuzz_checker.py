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
from forgery import header_of, pack
from real_reference import Reference
from real_shops import FEATURES, best_value, tiny_shop
from truth import optimum, random_jobs

with atheris.instrument_imports(include=["jsbound"]):
    from jsbound import Instance
    from jsbound.checker import Rejected, _linear, _trees, verify  # noqa: F401

JOBS, REAL = random_jobs(3, 3, 3, longest=9), tiny_shop(3, FEATURES)
# An instance, its header, its optimum, what a horizon adds to a value, and the kinds to try.
SHOPS = [
    (Instance.from_jobs(JOBS), header_of(JOBS), optimum(JOBS), 0, b"TTTTLLOS"),
    (
        Instance.from_jobs(**REAL),
        Reference(REAL).header(),
        best_value(REAL),
        Reference(REAL).earliest_due,
        b"TTTTTWWS",
    ),
]
POOL = ThreadPoolExecutor(1)


def try_one(data):
    """The first byte chooses raw bytes, or records with valid checksums around fuzzed bodies."""
    instance, header, best, offset, kinds = SHOPS[len(data) > 1 and data[1] >= 128]
    if len(data) < 2 or data[0] % 8 == 0:
        file = header[: 44 if len(data) % 4 else 10] + data[1:]
    else:
        bound = best + offset + data[1] % 4 - 1
        kind = kinds[data[0] >> 5 :][:1]
        records = [[kind, bound - 1, body] for body in data[2:].split(b"\xff\xfe")]
        leaf = [b"T", bound - 1, b"\0"]  # which brings weights and nogoods to bear
        file = pack(header, [*records, leaf, [b"B", bound, b""], [b"E", 0, b""]])
    try:
        proved = verify(instance, io.BytesIO(file), POOL, 1)
    except Rejected:
        return
    assert not proved.infeasible
    assert proved.lower_bound is None or proved.lower_bound <= best
    assert proved.value is None or proved.value >= best


if __name__ == "__main__":
    atheris.Setup(sys.argv, try_one)
    atheris.Fuzz()
