"""Options that commands take together. A group is a dataclass, and each of its fields an option."""

import functools
import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from decimal import Decimal
from typing import Any

from jsbound.cli import _options as shared
from jsbound.core import InputError


@dataclass(frozen=True)
class RunOptions:
    """The fields are keywords of the library's functions: pass `**vars(options)`."""

    time_limit: shared.TimeLimit = 60
    workers: shared.Workers = None
    seed: shared.Seed = 0


@dataclass(frozen=True)
class ProofOptions:
    """Keywords of `solve` and `lower_bound`."""

    proof: shared.Proof = None
    resume: shared.Resume = False
    cluster: shared.Cluster = None


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Show typer the fields of each parameter that is a group, in that parameter's place."""
    groups: dict[str, Any] = {}
    parameters = []
    for name, parameter in inspect.signature(command).parameters.items():
        if is_dataclass(parameter.annotation):
            groups[name] = parameter.annotation
            parameters += [
                parameter.replace(name=field.name, default=field.default, annotation=field.type)
                for field in fields(parameter.annotation)
            ]
        else:
            parameters.append(parameter)

    @functools.wraps(command)
    def gathered(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{field.name: given.pop(field.name) for field in fields(group)})
        command(**given)

    gathered.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gathered.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return gathered


def time_option(text: str | None, what: str) -> Decimal | None:
    """The exact value of an option such as --target. A lateness can be negative."""
    if text is None:
        return None
    if not re.fullmatch(r"-?([0-9]{1,30}(\.[0-9]{0,30})?|\.[0-9]{1,30})", text):
        raise InputError(f"{what} is {text!r}; give a time such as 930 or 2.75")
    return Decimal(text)
