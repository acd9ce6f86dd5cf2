"""How the kernels are compiled, and kept for the next run."""

import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

# Sums may be reordered, which lets them use vector instructions. NaN keeps its meaning.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "arcp"}, "error_model": "numpy"}
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))


def part(function: Callable[..., Any]) -> Any:
    """For what only kernels call. That compiles faster, but a call from Python would crash."""
    unwrapped: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(function, **_OPTIONS, **unwrapped)


def kernel(function: Callable[..., Any]) -> Any:
    # Numba would miss a change to a part in another file. It files a kernel under this name.
    function.__qualname__ += "_" + hashlib.sha256(_SOURCES).hexdigest()[:8]
    try:
        return numba.njit(function, cache=True, nogil=True, **_OPTIONS)
    except RuntimeError:  # no folder for the cache can be written, so each run compiles
        return numba.njit(function, nogil=True, **_OPTIONS)
