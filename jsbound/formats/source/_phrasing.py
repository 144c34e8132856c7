"""Users' words in messages and in arguments. A run on the catalogue needs no more than these."""

import os
import re

from jsbound.runtime import PathLike, require_path


def quoted(text: str) -> str:
    """The user's text in a message: short, and without control characters."""
    return repr(str(text) if len(text) <= 40 else text[:37] + "...")


def counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}{'s' * (count != 1)}"


def natural(name: str) -> list[str | int]:
    """A key to sort names by, under which Lathe 2 comes before Lathe 10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [int(part) if at % 2 else part for at, part in enumerate(parts)]


def valid_text(name: str) -> str:
    """JSON and file names can hold lone surrogates, which no output could encode."""
    return name.encode(errors="replace").decode()


def split_picks(argument: PathLike) -> tuple[str, list[str]]:
    """Split `FILE:NAME`. A file whose own name has a colon wins."""
    path = whole = require_path(argument)
    picks: list[str] = []
    while path != "-" and not os.path.exists(path):
        path, colon, pick = path.rpartition(":")
        if not colon:
            return whole, []
        picks.insert(0, pick)
    return path, picks
