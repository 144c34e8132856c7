"""Which problem an instance is, whatever it is called."""

import contextlib
import functools
import os
import re
from pathlib import PurePath
from typing import BinaryIO

from jsbound.checker import MAGIC, any_problem_of
from jsbound.core import Instance
from jsbound.formats import split_picks
from jsbound.instances import catalogue_name, load, names_like
from jsbound.runtime import PathLike, require_path


def fingerprint_of(instance: Instance) -> str:
    return any_problem_of(instance).fingerprint().hex()


def as_certified(instance: Instance, certificate: BinaryIO) -> Instance:
    """The statement of the instance that a certificate is for.

    Earlier releases gave a precedence on a whole job an arc for each pair of operations, and the
    fingerprint covers arcs. Both statements allow the same schedules.
    """
    if instance.reading and instance.reading._links:
        certificate.seek(len(MAGIC) + 4)
        if certificate.read(32).hex() not in ("", fingerprint_of(instance)):
            from jsbound.formats import with_implied_arcs

            return with_implied_arcs(instance)
    return instance


def as_saved(instance: Instance, proof: PathLike | None) -> Instance:
    """`as_certified`, for a run that resumes. It is left to that to report a file that fails."""
    if proof is not None and os.path.isfile(require_path(proof)):
        with contextlib.suppress(OSError), open(proof, "rb") as file:
            return as_certified(instance, file)
    return instance


def catalogue_match(instance: Instance, fingerprint: str) -> str | None:
    """The catalogue instance with this one's fingerprint and unit of time, if there is one.

    The variants are endless, so one of those is found only under its own name.
    """
    # A fingerprint is in ticks, so ft10 in tenths has that of ft10.
    if instance._ticks_per_unit != 1:
        return None
    for name in _claimed_names(instance):  # the usual case, and quicker than the sieve
        if _published(name) == fingerprint:
            return name
    return next((name for name in names_like(instance) if _published(name) == fingerprint), None)


def name_warning(instance: Instance) -> str | None:
    """What to say of an instance that has the name of one in the catalogue, and other content."""
    claimed = _claimed_names(instance)
    if not claimed or (actual := catalogue_match(instance, fingerprint_of(instance))) in claimed:
        return None
    what = f"it is {actual}" if actual else "its content differs"
    return f"this is not the catalogue's {claimed[0]}: {what}"


@functools.lru_cache(1024)
def _published(name: str) -> str:
    return fingerprint_of(load(name))


def _claimed_names(instance: Instance) -> list[str]:
    spellings = [instance.name]
    if instance.reading:
        file = PurePath(split_picks(instance.reading.file)[0]).name
        spellings.append(re.split(r"\.(?![0-9])", file)[0])  # a variant's name may end in 1.3
    return [name for name in map(catalogue_name, spellings) if name]
