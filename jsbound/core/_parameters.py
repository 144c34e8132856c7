"""Checks for the `__post_init__` of a method's parameters. The table checks their types."""

from collections.abc import Sequence
from math import inf

from jsbound.core._errors import InputError


def within(parameters: object, name: str, least: float, most: float = inf) -> None:
    value = getattr(parameters, name)
    if not least <= value <= most:
        allowed = f"{least} or more" if most == inf else f"from {least} to {most}"
        raise InputError(f"the parameter {name} is {value}; it must be {allowed}")


def one_of(parameters: object, name: str, choices: Sequence[str]) -> None:
    value = getattr(parameters, name)
    if value not in choices:
        raise InputError(f"the parameter {name} is {value!r}; choose from {', '.join(choices)}")
