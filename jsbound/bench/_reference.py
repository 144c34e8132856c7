"""Best-known bounds, from a file in the form of JSPLib's bks.json."""

import json
from collections.abc import Mapping
from decimal import Decimal
from pathlib import Path
from typing import TypeAlias

from jsbound.core import InputError, Time
from jsbound.instances import catalogue_name
from jsbound.runtime import PathLike

Reference: TypeAlias = Mapping[str, tuple[Time, Time]]
"""The best-known lower and upper bound on each instance's objective, by its name."""

_FORM = 'a JSON list of {"instance": NAME, "lower_bound": N, "upper_bound": N}'
_LARGEST = 2**63  # beyond every time that an instance can hold


def read_reference(path: PathLike) -> Reference:
    """A classic instance is also there under the catalogue's spelling."""
    try:
        entries = json.loads(Path(path).read_bytes(), parse_float=Decimal)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON ({error}); a reference is {_FORM}") from error
    if not isinstance(entries, list):
        raise InputError(f"{path} is not {_FORM}")
    bounds = {}
    for number, entry in enumerate(entries, 1):
        match entry:
            case {
                "instance": str(name),
                "lower_bound": int() | Decimal() as lower,
                "upper_bound": int() | Decimal() as upper,
            }:
                if not -_LARGEST < lower <= upper < _LARGEST:
                    raise InputError(f"{path}: {name} has the bounds {lower} and {upper}")
                bounds[name] = bounds[catalogue_name(name) or name] = (lower, upper)
            case _:
                raise InputError(f"{path}: entry {number} does not fit; a reference is {_FORM}")
    return bounds
