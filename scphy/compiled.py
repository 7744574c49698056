"""The numba settings that every kernel shares."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core import event

from scphy.errors import log


class _CompilationNotice(event.Listener):
    """Explains the wait, once, when a kernel is not in the cache."""

    told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("scphy."):
            self.told = True
            log.warning("compiling for this machine, once only; this takes up to half a minute")

    def on_end(self, ended: Any) -> None:
        return


event.register("numba:compile", _CompilationNotice())


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use: cached on disk, serial, and free of the GIL.

    Threads come from a pool outside numba, whose own threading layer aborts the process
    when two threads enter it.
    """
    return numba.njit(function, cache=True, nogil=True, error_model="numpy")


def bare_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that allocates nothing, and so need not count references to its arrays.

    Counting is atomic: in loops that slice arrays it would cost more than the arithmetic.
    """
    return numba.njit(function, cache=True, nogil=True, error_model="numpy", _nrt=False)


def inner_kernel(function: Callable[..., Any]) -> Any:
    """A bare kernel that only other kernels call. Without a Python entry it compiles sooner."""
    return numba.njit(
        function, error_model="numpy", _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True
    )


def drop_stale_caches(folder: Path) -> None:
    """Forget code compiled before the last edit in ``folder``.

    numba only notices edits to a kernel's own file, not to the kernels that it calls.
    """
    last_edit = max(source.stat().st_mtime for source in folder.glob("*.py"))
    for index in folder.glob("__pycache__/*.nbi"):
        with suppress(OSError):
            if index.stat().st_mtime < last_edit:
                index.unlink()
