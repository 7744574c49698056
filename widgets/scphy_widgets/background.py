"""Work that must not hold up the notebook."""

from __future__ import annotations

import logging
import threading
from collections.abc import Callable

from scphy import Cancelled, InputError

_log = logging.getLogger("scphy_widgets")


def explain(error: Exception) -> str:
    """A plain sentence for the panel. Tracebacks go to the log, at debug level."""
    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, Cancelled):
        return "Stopped before there was anything to keep."
    if isinstance(error, MemoryError):
        return "There is not enough memory. Try fewer cells or sites."
    _log.debug("a panel's action failed", exc_info=error)
    return f"That did not work ({type(error).__name__}: {error})."


class Latest:
    """Runs one task at a time on a thread. A new task replaces any that is still waiting."""

    def __init__(self, on_error: Callable[[Exception], None]) -> None:
        self._on_error = on_error
        self._lock = threading.Lock()
        self._waiting: Callable[[], None] | None = None
        self.idle = threading.Event()
        self.idle.set()

    def submit(self, task: Callable[[], None]) -> None:
        with self._lock:
            self._waiting = task
            if self.idle.is_set():
                self.idle.clear()
                threading.Thread(target=self._drain, daemon=True).start()

    def check(self) -> None:
        """For a task to call: ends it quietly if a newer one is waiting."""
        if self._waiting is not None:
            raise _Superseded

    def _drain(self) -> None:
        while True:
            with self._lock:
                task, self._waiting = self._waiting, None
                if task is None:
                    self.idle.set()
                    return
            try:
                task()
            except _Superseded:
                pass
            except Exception as error:
                self._on_error(error)


class _Superseded(Exception):
    pass
