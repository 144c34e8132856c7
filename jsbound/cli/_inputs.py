"""From the INSTANCE and SET arguments to instances."""

import os
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jsbound.cli._options import ReadingOptions
from jsbound.cli._terminal import say
from jsbound.core import InputError, ReadWarning

if TYPE_CHECKING:
    from jsbound.core import Instance, Verdict


def resolve_instance(argument: str, reading: ReadingOptions | None = None) -> "Instance":
    """A file wins over a catalogue name. Notes on how it was read go to standard error."""
    from jsbound.formats import split_picks
    from jsbound.instances import catalogue_name, suggestion

    path, _ = split_picks(argument)
    if catalogue_name(argument) and not os.path.isfile(path):
        return from_catalogue(argument, reading)
    if path != "-" and not os.path.exists(path):
        is_name = re.fullmatch(r"[\w-]+(\.[0-9]+)?", path)
        hint = f", and no instance of that name; {suggestion(path)}" if is_name else ""
        raise InputError(f"there is no file {path}{hint}")

    from jsbound.formats import first_job, read

    with warnings.catch_warnings(action="ignore", category=ReadWarning):  # the verdict says it
        instance = read(argument, **(reading or ReadingOptions()).keywords())
    _say_how_read(instance, f"the first job is {first_job(instance)}")
    return instance


def from_catalogue(name: str, reading: ReadingOptions | None) -> "Instance":
    from jsbound.instances import load

    instance, objective = load(name), reading.objective if reading else None
    if objective in (None, instance.objective):
        return instance
    jobs = instance.details
    if objective not in ("makespan", "completion") and all(job.due is None for job in jobs):
        cause = "has no due dates, so its objective can only be makespan or completion"
        raise InputError(f"{instance.name} {cause}")
    keys = {key: getattr(instance, key) for key in ("name", "capacity", "setups", "first_setups")}
    return instance.from_jobs(
        jobs, objective=objective, _machine_names=instance.machine_names, **keys
    )


def is_batch(argument: str) -> bool:
    """Whether it is a SET, or a numpy file of several instances of which none is chosen."""
    from jsbound.formats import split_picks
    from jsbound.instances import catalogue_name, members_of

    if os.path.isdir(argument):
        return not catalogue_name(argument)
    if not os.path.exists(split_picks(argument)[0]):
        known = (os.path.exists(x) or catalogue_name(x) for x in argument.split(","))
        return any(map(members_of, argument.split(","))) or ("," in argument and any(known))

    from jsbound.formats import is_batch_file

    return is_batch_file(argument)


def resolve_all(argument: str, reading: ReadingOptions) -> Iterator["Instance | InputError"]:
    """Every instance of one file, or why it is refused. A note that several share is said once."""
    from jsbound.formats import read_all, split_picks

    said = None
    try:
        if not os.path.isfile(split_picks(argument)[0]):
            yield resolve_instance(argument, reading)
            return
        for member in read_all(argument, **reading.keywords()):
            if not isinstance(member, InputError):
                assert member.reading is not None
                if member.reading.notes != said:
                    said = member.reading.notes
                    _say_how_read(member)
            yield member
    except InputError as error:
        yield error


def _say_how_read(instance: "Instance", *more: str) -> None:
    from jsbound.solver import name_warning

    assert instance.reading is not None
    for note in (*instance.reading.notes, *more):
        say(f"note: {instance.reading.file}: {note}", error=True)
    if warning := name_warning(instance):
        say(f"warning: {instance.reading.file}: {warning}", error=True)


def expand_set(argument: str) -> list[str]:
    """The INSTANCE arguments in a SET: names of sets or families, folders and instances."""
    from jsbound.instances import members_of

    members: list[str] = []
    for part in [argument] if os.path.exists(argument) else argument.split(","):
        # A folder wins over a set, but for the sets whose names have always won.
        if members_of(part) and (
            part in ("paper", "medium", "hard", "classic") or not os.path.exists(part)
        ):
            members += members_of(part)
        elif os.path.isdir(part):
            members += sorted(
                str(file)
                for file in Path(part).iterdir()
                if file.is_file() and not file.name.lower().startswith((".", "readme", "license"))
            )
        elif part.strip():
            members.append(part.strip())
    if not members:
        raise InputError(
            f"there are no instances in {argument!r}; give a set such as paper, a folder, or "
            "instances separated by commas"
        )
    return members


def input_file(argument: str | Path | None) -> str | None:
    """The file behind an argument, which no output may overwrite."""
    from jsbound.formats import split_picks

    path = None if argument is None else split_picks(argument)[0]
    if path == "-":
        return "/dev/stdin"  # the shell may have opened a file there
    return path if path and os.path.exists(path) else None


def how_read(instance: "Instance") -> dict[str, Any]:
    from jsbound.formats import calendar_in

    reading, calendar = instance.reading, calendar_in(instance)
    facts = {
        "file": reading.file if reading else None,
        "format": reading.format if reading else "catalogue",
        "jobs": instance.num_jobs,
        "machines": instance.num_machines,
        "operations": instance.num_operations,
        "features": instance.features,
        "notes": reading.notes if reading else (),
    }
    if not calendar:
        return facts
    start, unit = calendar.start.isoformat(), calendar.unit
    return facts | {"start": start, "unit": unit, "working_time": bool(calendar.shifts)}


def unused_of(instance: "Instance") -> tuple[str, ...]:
    return instance.reading.unused if instance.reading else ()


def verdict_fields(instance: "Instance", verdict: "Verdict") -> dict[str, Any]:
    keys = ["fingerprint", "catalogue", "verified", "objective", "lower_bound", "value", "makespan"]
    keys += ["optimal", "infeasible", "undecided", "seconds", "notes"]
    if not verdict.verified:
        keys.append("reason")
    fields = {key: getattr(verdict, key) for key in keys}
    return {"instance": instance.name, **fields, "unused": unused_of(instance)}


def proviso(instance: "Instance") -> str:
    """For the end of a verdict's line: how time counts, and what of the file was left out."""
    from jsbound.formats import in_working_time, without_unused

    clock = ", counting working time" if in_working_time(instance) else ""
    return clock + (f", {without_unused(instance)}" if unused_of(instance) else "")


def summary(instance: "Instance") -> str:
    from jsbound.formats import size_of

    origin = f"read as {instance.reading.format}" if instance.reading else "from the catalogue"
    features = f"; it has {', '.join(instance.features)}" if instance.features else ""
    return f"{instance.name}: {size_of(instance)}, {origin}{features}"
