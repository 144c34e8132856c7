"""What every reader produces, and the steps that several share."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from jsbound.core import InputError, Instance, Ints, Reading
from jsbound.formats.source import Places, Source, check_size, counted, ticks_of, valid_text, wholes


@dataclass
class ParsedShop:
    """An instance as one format reads it. Operations come job by job."""

    format: str
    lengths: Sequence[int]
    machines: Ints
    ticks: Ints
    ticks_per_unit: int
    machine_names: Sequence[str]
    job_names: Sequence[str] | None = None
    name: str = ""
    notes: list[str] = field(default_factory=list)

    def same_problem(self, other: "ParsedShop") -> bool:
        return (
            list(self.lengths) == list(other.lengths)
            and self.ticks_per_unit == other.ticks_per_unit
            and np.array_equal(self.machines, other.machines)
            and np.array_equal(self.ticks, other.ticks)
        )

    def take_names(self, jobs: object, machines: object) -> None:
        """Adopt the lists of names that `convert` adds to formats which only count."""
        for names, count, attribute in [
            (jobs, len(self.lengths), "job_names"),
            (machines, len(self.machine_names), "machine_names"),
        ]:
            if isinstance(names, list) and all(isinstance(name, str) for name in names):
                if len(names) == len(set(names)) == count:
                    setattr(self, attribute, [valid_text(name) for name in names])
                else:
                    self.notes.append(f"the list of {attribute} does not fit and was not used")

    def instance(self, source: Source, path: str | None) -> Instance:
        notes = tuple(dict.fromkeys(source.notes + self.notes))
        try:
            return Instance(
                _lengths=self.lengths,
                _machines=self.machines,
                _ticks=self.ticks,
                _ticks_per_unit=self.ticks_per_unit,
                _machine_names=self.machine_names,
                _job_names=self.job_names,
                _name=valid_text(self.name or source.stem),
                _reading=Reading(file=source.label, format=self.format, notes=notes, _path=path),
            )
        except InputError as error:
            raise source.error(None, str(error)) from error


def numbered(
    source: Source,
    format: str,
    lengths: Sequence[int],
    machine_cells: Sequence[str],
    duration_cells: Sequence[str],
    declared: int | None,
    places: Places,
    duration_places: Places | None = None,
) -> ParsedShop:
    """A shop whose machines are numbers from 0 or from 1, of which a header `declared` so many."""
    check_size(source, None, len(machine_cells))
    if not machine_cells:
        raise source.error(None, "there are no operations")
    ticks, per_unit = ticks_of(source, duration_cells, duration_places or places)
    machines = wholes(source, machine_cells, places, "machine")
    highest = int(machines.max())
    count = highest + 1 if declared is None else declared
    if highest > count:
        index = int(np.argmax(machines > count))
        cause = f"there is a machine {machines[index]}, but the header says {count} machines"
        raise source.error(places(index), cause)
    if count > machines.size + 1000:
        cause = f"{counted(count, 'machine')} cannot be right for {machines.size} operations"
        raise source.error(places(int(machines.argmax())), cause)
    notes = []
    first = int(highest == count)
    if first:
        if ticks[machines == 0].any():
            raise source.error(
                places(int(machines.argmax())),
                f"machines 0 and {count} both occur, but the header says {count} machines",
            )
        machines = np.maximum(machines, 1) - 1  # `0 0` is padding here
        if format != "taillard":
            notes.append("machines are numbered from 1")
    if idle := int((np.bincount(machines, minlength=count) == 0).sum()):
        notes.append(f"no operation is on {idle} of the {count} machines")
    names = [str(first + machine) for machine in range(count)]
    return ParsedShop(format, lengths, machines, ticks, per_unit, names, notes=notes)


CHOICE = "operations with a choice of machines (a flexible job shop) are not supported"
