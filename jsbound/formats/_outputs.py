"""Try output paths before any work that would be lost."""

import os
from collections.abc import Iterable

from jsbound.core import InputError
from jsbound.runtime import AtomicFile, PathLike, cannot_write


def try_outputs(outputs: Iterable[PathLike | None], inputs: Iterable[PathLike | None] = ()) -> None:
    """Raise unless each output can be written, and is neither an input nor another output."""
    taken = [(path, "is an input") for path in inputs if path is not None]
    for output in outputs:
        if output is None:
            continue
        if os.fspath(output) in ("", "-"):
            raise InputError(f"cannot write to {os.fspath(output)!r}; give the name of a file")
        for other, role in taken:
            if _same_file(output, other):
                raise InputError(f"cannot write {output}: it {role}; choose another name")
        try:
            if os.path.exists(output) and not os.access(output, os.W_OK):
                raise InputError(f"cannot write {output}: it is read-only")
            AtomicFile(output).discard()
        except OSError as error:
            raise InputError(cannot_write(output, error)) from error
        taken.append((output, "is named for two outputs"))


def _same_file(one: PathLike, other: PathLike) -> bool:
    try:
        return os.path.samefile(one, other)
    except OSError:
        return os.path.realpath(one) == os.path.realpath(other)
