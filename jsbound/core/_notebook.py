"""How a notebook draws a result. `jsbound/__init__.py` fills this in: the core draws nothing."""

from collections.abc import Callable
from typing import Any

renderers: dict[str, Callable[[Any], str]] = {}
"""By the picture's format."""
