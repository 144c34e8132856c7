"""`solve_many`: a batch of instances, one to a core."""

from __future__ import annotations

import os
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from jsbound.core import InputError, Instance, Result
from jsbound.proof import make_way
from jsbound.runtime import PathLike, Stop, cannot_write, require_path
from jsbound.solver._arguments import require_instance, require_method, whole_seed, worker_count
from jsbound.solver._batch import Batch
from jsbound.solver._batch_tasks import Entry, Settings
from jsbound.solver._identity import as_saved, fingerprint_of
from jsbound.solver._solve import METHODS

UNFINISHED = "the batch ends here, and the rest of it is not solved"
_LONGEST_NAME = 50  # characters of up to 4 bytes, and a file's name may have 255 bytes


def solve_many(
    instances: Iterable[Instance],
    *,
    method: str = "auto",
    time_limit: float = 60,
    workers: int | None = None,
    seed: int = 0,
    proofs: PathLike | None = None,
    resume: bool = False,
    cluster: Any = None,
    ordered: bool = True,
) -> Iterator[Result]:
    """Solve `workers` instances at a time, each on one thread, and yield their results.

    They come in the order of `instances`, or as they finish if not `ordered`. `instances` is read
    only as needed, so it may be endless. `time_limit` is for each instance. The folder `proofs`
    gets a certificate NAME.proof for each, from which `resume` carries on. `method` and `cluster`
    are as for `solve`. On Ctrl-C it yields what it has, and then raises KeyboardInterrupt.
    """
    if isinstance(instances, str | os.PathLike) or not isinstance(instances, Iterable):
        raise InputError("solve_many takes a list or other iterable of Instances")
    if resume and proofs is None:
        raise InputError("a batch resumes from its certificates; name their folder with proofs")
    batch = new_batch(method, time_limit, workers, seed, resume, cluster)
    paths = ProofPaths(proofs, resume)

    def entries() -> Iterator[Entry]:
        for instance in instances:
            require_instance(instance)
            path, _ = paths.next_for(instance)
            yield Entry(instance, path)

    def results() -> Iterator[Result]:
        for entry, outcome in batch.run(entries(), ordered=ordered):
            if isinstance(outcome, InputError):
                raise InputError(f"{entry.instance.name}: {outcome}; {UNFINISHED}") from outcome
            yield outcome

    return results()


def new_batch(
    method: str, time_limit: float, workers: int | None, seed: int, resume: bool, cluster: Any
) -> Batch:
    """A bad argument is refused here, and not once for each instance."""
    require_method(method, METHODS)
    if resume and method != "auto":
        raise InputError("certificates are resumed by the method auto")
    settings = Settings(method, Stop(time_limit).time_limit, whole_seed(seed), resume)
    return Batch(settings, worker_count(workers), cluster)


class ProofPaths:
    """A file STEM.proof in one folder for each instance."""

    def __init__(self, folder: PathLike | None, resume: bool) -> None:
        self._resume = resume
        self._folder = None if folder is None else Path(require_path(folder))
        self._stems = FileStems()
        try:
            if self._folder:
                self._folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise InputError(cannot_write(folder or "", error)) from error

    def next_for(self, instance: Instance) -> tuple[Path | None, bool]:
        """The path, and whether another instance's certificate had to make way there.

        A resumed batch meets those where a file has changed, or the namesakes' order has.
        """
        if self._folder is None:
            return None, False
        path = self._folder / f"{self._stems.next_for(instance)}.proof"
        if self._resume and os.path.exists(path):
            fingerprint = fingerprint_of(as_saved(instance, path))
            return path, make_way(path, bytes.fromhex(fingerprint))
        return path, False


class FileStems:
    """NAME for the files of an instance, and NAME-2 for those of the second of that name."""

    def __init__(self) -> None:
        self._uses: Counter[str] = Counter()  # without case, as some file systems have none

    def next_for(self, instance: Instance) -> str:
        stem = first = re.sub(r"[^\w.-]", "_", instance.name).lstrip(".")[-_LONGEST_NAME:] or "_"
        while self._uses[stem.casefold()]:
            self._uses[first.casefold()] += 1
            stem = f"{first}-{self._uses[first.casefold()]}"
        self._uses[stem.casefold()] = 1
        return stem
