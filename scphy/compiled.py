"""The numba settings that every kernel shares."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba import extending
from numba.core import event

from scphy.errors import log


class _CompilationNotice(event.Listener):
    """Explains the wait, once, when a kernel is not in the cache."""

    told = False

    def on_start(self, started: Any) -> None:
        if not self.told and started.data["dispatcher"].py_func.__module__.startswith("scphy."):
            self.told = True
            log.warning("compiling for this machine on first use; this takes up to half a minute")

    def on_end(self, ended: Any) -> None:
        return


event.register("numba:compile", _CompilationNotice())


def _njit(function: Callable[..., Any], **options: Any) -> Any:
    return numba.njit(function, error_model="numpy", **options)


def _cached(function: Callable[..., Any], **options: bool) -> Any:
    compiled = _njit(function, nogil=True, **options)
    # With no writable folder at all, compiling in every process is better than failing.
    with suppress(RuntimeError):
        compiled.enable_caching()
    return compiled


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use: cached on disk, serial, and free of the GIL.

    Threads come from a pool outside numba, whose own threading layer aborts the process
    when two threads enter it.
    """
    return _cached(function)


def bare_kernel(function: Callable[..., Any]) -> Any:
    """A kernel that allocates nothing, and so need not count references to its arrays.

    Counting is atomic: in loops that slice arrays it would cost more than the arithmetic.
    """
    return _cached(function, _nrt=False)


def inner_kernel(function: Callable[..., Any]) -> Any:
    """A bare kernel that only other kernels call. Without a Python entry it compiles sooner."""
    return _njit(function, _nrt=False, no_cpython_wrapper=True, no_cfunc_wrapper=True)


def intrinsic(definition: Callable[..., Any]) -> Any:
    """An operation written in LLVM. Kernels call it without the definition's first argument."""
    return extending.intrinsic(definition)


def drop_stale_caches(folder: Path) -> None:
    """Forget code compiled before the last edit in ``folder``.

    numba only notices edits to a kernel's own file, not to the kernels that it calls.
    """
    last_edit = max(source.stat().st_mtime for source in folder.glob("*.py"))
    for index in folder.glob("__pycache__/*.nbi"):
        with suppress(OSError):
            if index.stat().st_mtime < last_edit:
                index.unlink()
