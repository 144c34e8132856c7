"""What one task of a batch does: several small instances in a row, or one of any size."""

import contextlib
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeAlias

from jsbound.core import InputError, Instance, Result
from jsbound.runtime import cannot_write, write_atomically
from jsbound.solver._small import is_small, solve_one_small, solve_small
from jsbound.solver._solve import solve

Outcome: TypeAlias = Result | InputError | None
"""None says that a small instance needs a full run."""


class Settings(NamedTuple):
    method: str
    time_limit: float
    seed: int
    resume: bool


class Entry(NamedTuple):
    instance: Instance
    proof: Path | None

    def packed(self) -> "Packed":
        """For a worker, which need not see our files."""
        try:
            saved = self.proof.read_bytes() if self.proof and self.proof.exists() else None
        except OSError as error:
            raise InputError(cannot_write(self.proof or "", error)) from error
        return Packed(self.instance, self.proof, saved)


class Packed(NamedTuple):
    instance: Instance
    proof: Path | None
    saved: bytes | None  # what is in that file


def weight_if_small(entry: Entry, settings: Settings) -> int:
    """A rough measure of the work, or 0 if the instance needs a full run."""
    resumes = settings.resume and entry.proof is not None and entry.proof.exists()
    if settings.method != "auto" or resumes or not is_small(entry.instance):
        return 0
    return max(entry.instance.num_operations, 25) ** 2  # the fixed cost is that of about 5 x 5


def solve_entries(entries: list[Entry], settings: Settings, small: bool) -> list[Outcome]:
    limit, seed = settings.time_limit, settings.seed
    if small and not any(entry.proof for entry in entries):
        return [*solve_small([entry.instance for entry in entries], limit, seed)]
    outcomes: list[Outcome] = []
    for instance, proof in entries:
        try:
            if small:
                outcomes.append(solve_one_small(instance, limit, seed, proof))
            else:
                outcomes.append(solve(instance, workers=1, proof=proof, **settings._asdict()))
        except InputError as error:
            outcomes.append(error)
    return outcomes


def solve_abroad(
    packed: list[Packed], settings: Settings, small: bool
) -> list[tuple[Outcome, bytes | None]]:
    """Each outcome with its certificate, for `bring_home`."""
    if not any(each.proof for each in packed):
        entries = [Entry(each.instance, None) for each in packed]
        return [(outcome, None) for outcome in solve_entries(entries, settings, small)]
    answers: list[tuple[Outcome, bytes | None]] = []
    with tempfile.TemporaryDirectory() as folder:
        for instance, home, saved in packed:
            if saved is not None and not settings.resume:  # it may hold more than this run will
                answers.append((InputError(f"{home} exists; resume it, or remove it"), None))
                continue
            proof, content = None if home is None else Path(folder, home.name), None
            if proof and saved is not None:
                proof.write_bytes(saved)
            [outcome] = solve_entries([Entry(instance, proof)], settings, small)
            if proof and isinstance(outcome, Result):
                with contextlib.suppress(FileNotFoundError):
                    content = proof.read_bytes()
            answers.append((outcome, content))
    return answers


def bring_home(entry: Entry, outcome: Outcome, certificate: bytes | None) -> Outcome:
    """Write the certificate here, and give the result the caller's own instance."""
    if not isinstance(outcome, Result):
        return outcome
    if entry.proof and certificate:
        try:
            with write_atomically(entry.proof) as stream:
                stream.write(certificate)
        except InputError as error:
            outcome = replace(outcome, certified=False, write_error=str(error))
    return replace(outcome, instance=entry.instance)
