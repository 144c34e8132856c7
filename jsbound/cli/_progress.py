"""Both bounds while a run goes on: a live line on a terminal, a few plain lines elsewhere."""

import contextlib
import logging
import sys
import threading
import time
import warnings
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

from jsbound.cli._terminal import printable, say

if TYPE_CHECKING:
    from jsbound.core import Instance, Progress, Time

_PLAIN_SECONDS = 1.0


def bounds_text(
    lower_bound: "Time | None",
    value: "Time | None",
    objective: str = "makespan",
    instance: "Instance | None" = None,
) -> str:
    """The gap is relative, but for a lateness, which may be 0 or less. `instance` gives units."""
    from jsbound.formats import number_text, value_text

    def text(time: "Time") -> str:
        return value_text(instance, time, objective) if instance else number_text(time)

    parts = [
        f"{name} {text(time)}"
        for name, time in [(objective, value), ("lower bound", lower_bound)]
        if time is not None
    ]
    if lower_bound is not None and value is not None:
        if objective == "lateness":
            parts.append(f"gap {text(value - lower_bound)}")
        elif value:
            gap = float((value - lower_bound) / value)
            parts.append("gap under 0.01%" if 0 < gap < 0.0001 else f"gap {gap:.2%}")
    return ", ".join(parts)


class _Display(logging.Handler):
    """Workers only leave their latest news here, so that a slow terminal never holds them up."""

    def __init__(self, objective: str) -> None:
        super().__init__(logging.INFO)
        self.objective = objective
        self.latest: Progress | None = None
        self.heard_at = time.monotonic()
        self.finished = threading.Event()

    def update(self, progress: "Progress") -> None:
        self.latest, self.heard_at = progress, time.monotonic()

    def emit(self, record: logging.LogRecord) -> None:
        prefix = "warning: " if record.levelno >= logging.WARNING else ""
        say(prefix + record.getMessage(), error=True)

    def show_plainly(self) -> None:
        shown = None
        while not self.finished.wait(_PLAIN_SECONDS):
            if (latest := self.latest) is not None and latest is not shown:
                say(_line(latest, latest.seconds, self.objective), error=True)
                shown = latest

    def show_live(self) -> None:
        if self.finished.wait(0.3):  # a short run need not wait for Rich to load
            return
        from rich.console import Console
        from rich.live import Live
        from rich.spinner import Spinner
        from rich.text import Text

        spinner = Spinner("line")
        live = Live(spinner, console=Console(stderr=True), auto_refresh=False, transient=True)
        with contextlib.suppress(OSError), live:  # the terminal may be closed during the run
            while not self.finished.wait(0.1):
                if (latest := self.latest) is not None:
                    seconds = latest.seconds + time.monotonic() - self.heard_at
                    spinner.update(text=Text(printable(_line(latest, seconds, self.objective))))
                live.refresh()


@contextlib.contextmanager
def showing_progress(objective: str = "makespan") -> Iterator[Callable[["Progress"], None]]:
    """Yield a progress callback. It, warnings and the library's log go to standard error."""
    display = _Display(objective)
    logger = logging.getLogger("jsbound")
    level = logger.level
    logger.setLevel(logging.INFO)
    logger.addHandler(display)
    terminal = sys.stderr is not None and sys.stderr.isatty()
    thread = threading.Thread(
        target=display.show_live if terminal else display.show_plainly, daemon=True
    )
    thread.start()
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: logger.warning("%s", message)
            yield display.update
    finally:
        display.finished.set()
        thread.join()
        logger.removeHandler(display)
        logger.setLevel(level)


def _line(progress: "Progress", seconds: float, objective: str) -> str:
    bounds = bounds_text(progress.lower_bound, progress.value, objective)
    if progress.target is None or progress.seconds_left is None:
        return f"{seconds:6.1f} s  {bounds}  ({progress.source})"
    from jsbound.formats import number_text

    done = f"proving {number_text(progress.target)}: {progress.share_done:.0%} done"
    return f"{seconds:6.1f} s  {bounds}  ({done}, about {_span(progress.seconds_left)} left)"


def _span(seconds: float) -> str:
    for unit, length in (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * length:
            return f"{seconds / length:,.0f} {unit}"
    return f"{max(seconds, 1):.0f} s"
