"""A user's family by the name MODULE:NAME, which is how the command line can name one."""

import importlib
import pkgutil
import sys

from jsbound.core import InputError


def imported(module: str, name: str) -> object:
    """A class is called without arguments. As with `python -m`, the working folder comes first."""
    importlib.invalidate_caches()  # the file may be newer than the last look at its folder
    sys.path.insert(0, "")
    try:
        found = pkgutil.resolve_name(f"{module.removesuffix('.py')}:{name}")
        return found() if isinstance(found, type) else found
    except Exception as error:
        raise InputError(
            f"cannot load the cut family {module}:{name}: {type(error).__name__}: {error}"
        ) from error
    finally:
        sys.path.remove("")
