"""What one task of a batch does: several small instances in a row, or one of any size."""

import tempfile
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple, TypeAlias

from jsbound.core import InputError, Instance, Result
from jsbound.runtime import cannot_write, write_atomically
from jsbound.solver._small import is_small, solve_small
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
    """A rough measure of the work, or 0 if the instance needs a full run and a task of its own."""
    if settings.method != "auto" or not is_small(entry.instance):
        return 0
    return max(entry.instance.num_operations, 25) ** 3  # the fixed cost is that of about 5 x 5


def solve_entries(entries: list[Entry], settings: Settings, small: bool) -> list[Outcome]:
    if small:
        instances, proofs = [each.instance for each in entries], [each.proof for each in entries]
        return [*solve_small(instances, proofs, settings.time_limit, settings.seed)]
    [(instance, proof)] = entries
    try:
        return [solve(instance, workers=1, proof=proof, **settings._asdict())]
    except InputError as error:
        return [error]


def solve_abroad(
    packed: list[Packed], settings: Settings, small: bool
) -> list[tuple[Outcome, bytes | None]]:
    """Each outcome with its certificate, for `bring_home`."""
    # It may hold more than this run will. A short search leaves such an instance to a full run.
    if packed[0].saved is not None and not (settings.resume or small):
        return [(InputError(f"{packed[0].proof} exists; resume it, or remove it"), None)]
    with tempfile.TemporaryDirectory() as folder:
        entries = [
            Entry(instance, home and Path(folder, home.name)) for instance, home, _ in packed
        ]
        for (_, proof), (*_, saved) in zip(entries, packed, strict=True):
            if proof and saved is not None:
                proof.write_bytes(saved)
        outcomes = solve_entries(entries, settings, small)
        return [
            (outcome, proof.read_bytes() if proof and proof.exists() else None)
            for outcome, (_, proof) in zip(outcomes, entries, strict=True)
        ]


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
