"""Ctrl-C, SIGTERM and SIGHUP all end a command in the same way, with its best result so far."""

import contextlib
import signal
import threading
import time
from collections.abc import Iterator
from types import FrameType

_NAMES = ("SIGINT", "SIGTERM", "SIGHUP")
# Signals often come twice: `timeout` and a closing terminal send one to the process and one to its
# group. Only a Ctrl-C this much later means that the user has given up on the result.
_INSISTING_SECONDS = 5.0


class _Signals:
    """The first signal raises KeyboardInterrupt, unless it is deferred."""

    def __init__(self) -> None:
        self.first: int | None = None
        self._since = 0.0
        self._deferred = False

    @contextlib.contextmanager
    def handled(self) -> Iterator[None]:
        """A signal that the process was told to ignore, as by `nohup`, stays ignored."""
        self.first, self._deferred = None, False
        with contextlib.ExitStack() as restore:
            if threading.current_thread() is threading.main_thread():
                for number in (getattr(signal, name) for name in _NAMES if hasattr(signal, name)):
                    if signal.getsignal(number) not in (signal.SIG_IGN, None):
                        restore.callback(signal.signal, number, signal.signal(number, self._hear))
            yield

    def defer(self) -> None:
        """There is a result to lose. From now on a signal is only noted, for `came` to tell."""
        self._deferred = True

    def came(self) -> bool:
        return self.first is not None

    def _hear(self, number: int, frame: FrameType | None) -> None:
        if self.first is None:
            self.first, self._since = number, time.monotonic()
            if not self._deferred:
                raise KeyboardInterrupt
        elif number == signal.SIGINT and time.monotonic() - self._since > _INSISTING_SECONDS:
            raise KeyboardInterrupt


signals = _Signals()
