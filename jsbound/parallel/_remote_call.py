"""A call for another process to make, which refuses unless it runs the same build of jsbound."""

import functools
import hashlib
import pickle
import socket
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from jsbound.core import InputError, __version__

# In a checkout these lie beside jsbound's folder, and in a wheel inside it.
_BESIDE = ("bnb", "cuts", "heuristics", "instances", "models")


class RemoteCall:
    """It holds the call pickled, so that the builds are compared before anything is unpacked.

    That also keeps Dask from searching the arguments for tasks, and rebuilding them.
    """

    def __init__(self, call: Callable[[], Any]) -> None:
        self._build, self._pickled = build(), pickle.dumps(call, pickle.HIGHEST_PROTOCOL)

    def __call__(self) -> Any:
        if self._build != build():
            host = socket.gethostname()
            raise InputError(f"a worker on {host} has jsbound {build()}, not {self._build}")
        return pickle.loads(self._pickled)()


@functools.cache
def build() -> str:
    """The version and a hash of the sources, since two checkouts can differ under one version."""
    sources = {}
    for package in ("jsbound", *(f"jsbound.{name}" for name in _BESIDE)):
        spec = find_spec(package)
        assert spec and spec.origin
        folder = Path(spec.origin).parent
        for path in folder.rglob("*.py"):
            parts = path.relative_to(folder).with_suffix("").parts
            if all(map(str.isidentifier, parts)):  # not an editor's copy
                sources[".".join((package, *parts))] = path.read_text(encoding="utf-8")
    digest = hashlib.sha256(repr(sorted(sources.items())).encode())
    return f"{__version__}+{digest.hexdigest()[:12]}"
