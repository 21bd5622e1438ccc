"""The one way that this package compiles a function."""

from collections.abc import Callable
from typing import Any

import numba


def compiled(function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile on first use, and keep the machine code beside the source or else in the user's cache folder."""
    try:
        return numba.njit(cache=True, error_model="numpy")(function)
    except RuntimeError:  # neither folder can be written
        return numba.njit(error_model="numpy")(function)
