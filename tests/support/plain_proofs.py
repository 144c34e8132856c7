"""Running every checker of plain proofs, and damaging a proof."""

import contextlib
import io
import json
import os
import re
import subprocess
import tempfile
from fractions import Fraction
from math import inf
from pathlib import Path

from jsbound import check, write
from jsbound.plain import plain_check, plain_check_real

LEAN = os.environ.get("JSBOUND_LEAN_CHECKER")


def standard_text(jobs):
    machines = 1 + max(machine for job in jobs for machine, _ in job)
    rows = [" ".join(f"{machine} {time}" for machine, time in job) for job in jobs]
    return "\n".join([f"{len(jobs)} {machines}", *rows, ""])


def json_text(shop):
    """Of a shop from real_shops.py or rich_shops.py."""
    of_operations = [
        "release",
        "deadline",
        "wait",
        "after",
        "max_wait",
        "blocking",
        "start",
        "family",
    ]
    jobs = [
        {
            key: getattr(job, key)
            for key in ("release", "deadline", "due", "weight", "order", "family")
        }
        | {
            "operations": [
                {key: getattr(each, key) for key in of_operations}
                | {"options": [{"machine": m, "duration": p} for m, p in options]}
                | {"with": each.with_}
                for each in job.operations
                for options in [each.options or [(each.machine, each.duration)]]
            ]
        }
        for job in shop["jobs"]
    ]
    return json.dumps(shop | {"jobs": jobs}, default=float)


def run_alone(module, *arguments):
    """The exit status of a stand-alone checker, and all that it prints."""
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(out):
        return module.main([*map(str, arguments)]), out.getvalue()


def run_lean(*arguments):
    ran = subprocess.run([LEAN, *arguments], capture_output=True, text=True)
    return ran.returncode, ran.stdout + ran.stderr


def lean_verdict(instance, proof_file):
    """On the flat layout, and in the user's unit; or None."""
    with tempfile.TemporaryDirectory() as folder:
        write(instance, flat := Path(folder, "shop.flat"))
        status, said = run_lean(flat, proof_file)
        unit = re.search(r"Divide each value by (\d+)", flat.read_text("utf-8"))
    assert status in (0, 1), said
    scale, verdict = int(unit[1]) if unit else 1, said.splitlines(keepends=True)[0]
    return None if status else re.sub(r"-?\d+", lambda n: str(Fraction(int(n[0]), scale)), verdict)


def proved_bound(instance, instance_file, proof_file):
    """What all the checkers find: a bound, inf if no schedule exists, or None if they reject it."""
    module = plain_check_real if instance.features else plain_check
    status, said = run_alone(module, instance_file, proof_file)
    assert status in (0, 1) and said.startswith("rejected" if status else "verified"), said
    general = status, said
    if module is plain_check and Path(proof_file).read_bytes().startswith(b"version"):
        general = run_alone(plain_check_real, instance_file, proof_file)
        assert status or general == (status, said)  # once a window is empty, it takes any leaf
    if LEAN:
        assert lean_verdict(instance, proof_file) == (None if general[0] else general[1])
    if status:
        with contextlib.suppress(ValueError):  # so damaged that it is not taken for a plain proof
            assert not check(instance, proof_file).lower_bound
        return None
    found = re.search(r"(?:than|below) ([-\d/]+)", said)
    bound, verdict = Fraction(found[1]) if found else inf, check(instance, proof_file)
    assert verdict.verified and verdict.infeasible == (bound == inf)
    assert verdict.lower_bound in (bound, None if bound == inf else max(bound, 0))
    return bound


def mutated(text, rng):
    """The proof with one change, and often with a higher horizon and no schedule as well."""
    lines = [line.split() for line in text.splitlines()]
    if rng.random() < 0.5:
        lines = [words for words in lines if words[0] not in ("options", "schedule")]
        horizon = next(words for words in lines if words[0] == "horizon")
        horizon[1] = str(int(horizon[1]) + rng.choice([1, 1, 2, 50]))
    at, other = rng.choice([k for k, words in enumerate(lines) if words[1:]]), rng.choice(lines)
    words = lines[at]
    place = rng.choice([k for k, word in enumerate(words) if not word.isalpha()])
    match rng.randrange(8):
        case 0 | 1:
            words[place] = str(int(words[place]) + rng.choice([-9, -1, 1, 2, 10**30]))
        case 2:
            words[place] = str(-1 - rng.randrange(3))
        case 3:
            del lines[at]
        case 4:
            lines[at] = other
        case 5:
            lines[at] = ["use", str(rng.randint(1, 9))]
        case 6:
            rng.choice([each for each in lines if each[0] == "lemma"])[1] = str(rng.randint(1, 4))
        case 7:
            del words[rng.choice([2, place]) :]
    return "".join(" ".join(words) + "\n" for words in lines)
