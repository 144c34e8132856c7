"""Read an instance: decode the file's syntax, make the canonical table, and read the features.

A misread file would get a valid certificate for the wrong problem. So everything in a file is used,
refused or named as left out, and a file that fits two readings is refused.
"""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import product
from typing import Any

import numpy as np

from jsbound.core import InputError, Instance, Ints, ReadWarning
from jsbound.formats._describe import without_unused
from jsbound.formats.layouts import routing_of
from jsbound.formats.objects import instance_of_object, library_class
from jsbound.formats.source import Options, Several, Source, quoted, source_at
from jsbound.formats.syntax import content_of, load_bytes, unpack, within_limits
from jsbound.formats.tables import instance_of
from jsbound.runtime import PathLike


def read(
    file: PathLike | Any,
    *,
    format: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    ignore_columns: Iterable[str] = (),
    columns: Mapping[str, str] | Iterable[tuple[str, str]] = (),
    start: str | date | None = None,
    unit: str | None = None,
    objective: str | None = None,
) -> Instance:
    """Read an instance from a path, `FILE:NAME`, `FILE:NUMBER` or `-`, or from memory.

    Lists, dicts, arrays and pandas or polars frames mean what they would in a file. A `Model` or
    `ProblemData` of PyJobShop, or a `JobShopInstance` of job-shop-lib, keeps its meaning and the
    order of its jobs and tasks, or is refused. The format, the encoding and the decimal mark
    (`.` or `,`) are told from the content unless they are given.
    `columns` maps a role to the title that has it, as in `{"duration": "Effort"}`. A column that
    jsbound does not model, such as quantities, is refused unless it is in `ignore_columns`.
    Calendar dates need the `start` of the plan and the `unit` of the durations. `objective` is
    `makespan`, `lateness`, `completion`, `tardiness` or `late-jobs`. `Instance.reading` says how
    the file was read, and a `ReadWarning` names any column, key or sheet that was left out.
    """
    options = Options(format, encoding, decimal, ignore_columns, columns, start, unit, objective)
    instance = parse(*_loaded(file, options))
    if instance.reading and (without := without_unused(instance)):
        warnings.warn(f"{instance.reading.file} was read {without}", ReadWarning, stacklevel=2)
    return instance


def read_all(file: PathLike, **keywords: Any) -> Iterator[Instance | InputError]:
    """Every instance of a file in order, with the keywords of `read`. It is decoded once.

    Where there are several, one that is refused gives its error, and the others still come.
    """
    source, data, path = _loaded(file, Options(**keywords))

    def member(*picks: str) -> Instance | InputError:
        try:
            return parse(source.fork(picks=[*source.picks, *picks], causes=[]), data, path)
        except InputError as error:
            return error

    only = member()
    if not (isinstance(only, Several) and only.count):
        yield only
        return
    yield (first := member("#1"))
    quick: Iterator[Instance | InputError] | None = None
    if isinstance(first, Instance) and "arrays" in source.decoded:
        quick = _rest_of_batch(source, first, source.decoded["arrays"])
    yield from quick or (member(f"#{number}") for number in range(2, only.count + 1))


def parse(source: Source, data: Any, path: str | None = None) -> Instance:
    """From the bytes of a file that is not an archive, or from data in memory."""
    try:
        with within_limits(source):
            if library_class(type(data)):
                return instance_of_object(source, data)
            routing = routing_of(source, content_of(source, data))
            if routing.source.picks:
                routing.source.pick("instance", [routing.name or source.stem])
            for pick in map(quoted, routing.source.picks):
                raise routing.source.error(None, f"it holds one instance, and none called {pick}")
            return instance_of(routing, path)
    except InputError as error:
        if not source.causes:
            raise
        raise InputError("\n".join(dict.fromkeys([*source.causes, str(error)]))) from None


def _loaded(file: Any, options: Options) -> tuple[Source, Any, str | None]:
    is_data = isinstance(file, list | tuple | Mapping) or hasattr(file, "__array__")
    if is_data or library_class(type(file)):
        label = "the data frame" if hasattr(file, "columns") else "the data"
        return Source(label, options=options), file, None
    if not isinstance(file, str | os.PathLike):
        raise InputError(f"expected a path, a list, a dict, an array or a frame, not {file!r:.60}")
    source, path = source_at(file)
    source.options = options
    with within_limits(source):
        data = unpack(source, load_bytes(source, path))
    return source, data, None if path == "-" else os.path.realpath(path)


def _rest_of_batch(source: Source, first: Instance, arrays: Any) -> Iterator[Instance] | None:
    """Those after the `first` without interpreting each, if all are regular job shops like it."""
    numeric = [array for array in arrays.values() if array.dtype.kind in "iuf"]
    views = [array for array in numeric if array.ndim == 3]
    for array, axis in product(numeric, (1, 3)):
        if array.ndim == 4 and array.shape[axis] == 2:
            views += list(np.moveaxis(array, axis, 0))
    is_plain = first.reading and not first._stated and len(numeric) == len(arrays)
    if not (is_plain and first._ticks_per_unit == 1 and "".join(first.machine_names).isdecimal()):
        return None
    numbers = np.array(list(map(int, first.machine_names)))
    views = [view for view in views if view.shape[1:] == (first.num_jobs, first.num_machines)]
    times = [view for view in views if np.array_equal(view[0].ravel(), first._ticks)]
    routes = [view for view in views if np.array_equal(view[0].ravel(), numbers[first._machines])]
    if len(times) != 1 or len(routes) != 1 or not (np.sort(routes[0]) == numbers).all():
        return None
    if not ((times[0] >= 0) & (times[0] < 2**40) & (times[0] % 1 == 0)).all():
        return None
    ticks, machines = times[0].astype(np.int64), np.searchsorted(numbers, routes[0])
    return (_member(source, first, at + 1, machines[at], ticks[at]) for at in range(1, len(ticks)))


def _member(source: Source, like: Instance, number: int, machines: Ints, ticks: Ints) -> Instance:
    return Instance(
        _lengths=np.diff(like._offsets),
        _machines=machines,
        _ticks=ticks,
        _machine_names=like.machine_names,
        _job_names=like.job_names,
        _name=f"{source.stem}:{number}",
        _reading=like.reading and replace(like.reading, file=f"{source.label}:{number}"),
    )
