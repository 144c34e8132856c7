"""Best-known bounds, from a file in the form of JSPLib's bks.json."""

import json
from pathlib import Path

from jsbound.core import InputError
from jsbound.instances import catalogue_name
from jsbound.runtime import PathLike

_FORM = 'a JSON list of {"instance": NAME, "lower_bound": N, "upper_bound": N}'


def read_reference(path: PathLike) -> dict[str, tuple[int, int]]:
    """Both bounds by name. A classic instance is also there under the catalogue's spelling."""
    try:
        entries = json.loads(Path(path).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path} is not JSON ({error}); a reference is {_FORM}") from error
    if not isinstance(entries, list):
        raise InputError(f"{path} is not {_FORM}")
    bounds = {}
    for number, entry in enumerate(entries, 1):
        match entry:
            case {"instance": str(name), "lower_bound": int(lower), "upper_bound": int(upper)}:
                if not 0 <= lower <= upper:
                    raise InputError(f"{path}: {name} has the bounds {lower} and {upper}")
                bounds[name] = bounds[catalogue_name(name) or name] = (lower, upper)
            case _:
                raise InputError(f"{path}: entry {number} does not fit; a reference is {_FORM}")
    return bounds
