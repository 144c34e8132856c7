"""What the models need from above. `jsbound/__init__.py` fills this in: the cuts rest on us."""

from collections.abc import Callable
from typing import Any

hooks: dict[str, Callable[..., Any]] = {}
