"""The numba settings that every kernel shares."""

from collections.abc import Callable
from typing import Any

import numba


def kernel(function: Callable[..., Any]) -> Any:
    """Compile on first use: cached on disk, serial, and free of the GIL.

    Threads come from a pool outside numba, whose own threading layer aborts the process
    when two threads enter it.
    """
    return numba.njit(function, cache=True, nogil=True, error_model="numpy")
