"""Where a certificate grows, such that no failure and no other run destroys work.

A new certificate grows in its place, and a resumed one where it is. One that is to replace a file
grows beside it as a *draft*. Whatever it would replace is set aside if that proves more.
"""

import contextlib
import logging
import os
import shutil
from collections.abc import Callable, Iterable
from itertools import count
from math import inf
from pathlib import Path
from typing import BinaryIO, NamedTuple

from jsbound.core import InputError
from jsbound.proof._records import (
    BOUND,
    HEADER_BYTES,
    MAGIC,
    SCHEDULE,
    fingerprint_in,
    whole_records,
)
from jsbound.proof._saved import Saved
from jsbound.runtime import PathLike, cannot_write, locked, sync_folder

_LONG_BYTES = 1 << 20  # a few seconds of search

_log = logging.getLogger("jsbound")


class ProofFile:
    """An append-only file at `path`, which no other process may write meanwhile.

    To carry on with what is there, pass the function that reads it as `resume`.
    """

    def __init__(
        self, path: PathLike, header: bytes, resume: Callable[[BinaryIO], Saved] | None
    ) -> None:
        self.saved = Saved()
        self._path = Path(os.path.realpath(path))
        self._draft = self._path.with_name(f"{self._path.name[:200]}.unfinished")
        self._growing: Path | None = None
        self._stream: BinaryIO | None = None
        self._precious = False  # it is worth more than a tidy folder
        self._synced = False  # and with it, its name in the folder
        self._resumed = resume is not None
        self._held = contextlib.ExitStack()
        try:
            self._held.enter_context(locked(self._path))
            self._choose(header, resume)
        except BaseException as error:
            self.close()
            if isinstance(error, OSError):
                raise InputError(cannot_write(path, error)) from error
            if isinstance(error, InputError):
                verb = "resume" if resume else "write"
                raise InputError(f"cannot {verb} {path}: {error}") from error
            raise

    def append(self, parts: Iterable[bytes]) -> None:
        assert self._growing
        if self._stream is None:
            self._stream = self._growing.open("ab")
            self._stream.truncate(self.saved.size)
        self._stream.writelines(parts)
        self._stream.flush()
        self._precious |= self._growing == self._path

    def sync(self) -> None:
        """What has been appended now outlasts a power cut, and a failure of this run."""
        if self._stream:
            os.fsync(self._stream.fileno())
            if not self._synced:
                sync_folder(self._path)
            self._precious = self._synced = True

    def commit(self) -> None:
        # Otherwise a power cut loses but a moment's work.
        if self._growing == self._draft or self._synced or self._resumed:
            self.sync()
        if self._stream:
            self._stream.close()
        if self._growing == self._draft:
            shutil.copymode(self._path, self._draft)
            _spare(self._path, _claims(self._draft))
            self._draft.replace(self._path)
            sync_folder(self._path)

    def close(self) -> None:
        with self._held, contextlib.suppress(OSError):
            growing, self._growing = self._growing, None
            if self._stream:
                with contextlib.suppress(OSError):
                    self._stream.close()
            if growing and not self._precious:
                growing.unlink()

    def _choose(self, header: bytes, resume: Callable[[BinaryIO], Saved] | None) -> None:
        growing = self._draft if self._path.stat().st_size and not resume else self._path
        successor = None  # of a draft that this run does not take up
        if self._draft.exists():  # an earlier run did not end
            draft, file = _claims(self._draft), _claims(self._path)
            behind = file.header == header and (file.bound, file.size) > (draft.bound, draft.size)
            if resume and header.startswith(draft.header) and not behind:
                growing = self._draft
            else:
                successor = file if resume else _Claims(header)
        if resume:
            with growing.open("rb") as stream:
                self.saved = resume(stream)
        if successor:
            _spare(self._draft, successor)
            self._draft.unlink(missing_ok=True)
        self._growing, self._precious = growing, self.saved.size > 0


class _Claims(NamedTuple):
    header: bytes
    bound: int = 0
    makespan: float = inf
    size: int = 0


def _claims(path: Path) -> _Claims:
    with path.open("rb") as stream:
        header = stream.read(HEADER_BYTES)
        if not header.startswith(MAGIC):
            return _Claims(header)
        bound, makespan = 0, inf
        for record in whole_records(stream):
            if record.kind == BOUND:
                bound = max(bound, record.value)
            elif record.kind == SCHEDULE:
                makespan = min(makespan, record.value)
    return _Claims(header, bound, makespan, path.stat().st_size)


def _spare(path: Path, successor: _Claims) -> None:
    """Set the file aside if it holds something that its successor does not."""
    old = _claims(path)
    longer = old.size > max(successor.size, _LONG_BYTES)
    if old.header == successor.header:
        better = old.bound > successor.bound or old.makespan < successor.makespan
        longer = better or (longer and successor.bound < successor.makespan)
    if longer:
        aside = _set_aside(path)
        _log.info("%s held more work, and is kept as %s; --resume carries on.", path.name, aside)


def make_way(path: Path, fingerprint: bytes) -> bool:
    """Set aside the certificate at `path` if it is of another instance. Say whether it was."""
    try:
        with path.open("rb") as stream:
            if fingerprint_in(stream.read(HEADER_BYTES)) in (None, fingerprint):
                return False
        with locked(path):
            aside = _set_aside(path)
    except (OSError, InputError):  # there is none, or else the run that opens it reports the cause
        return False
    _log.info("%s is the certificate of another instance, and is kept as %s.", path.name, aside)
    return True


def _set_aside(path: Path) -> Path:
    names = (path.with_name(f"{path.name[:220]}.old{number}") for number in count(1))
    aside = path.rename(next(name for name in names if not os.path.lexists(name)))
    sync_folder(aside)
    return aside
