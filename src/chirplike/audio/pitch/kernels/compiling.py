"""How the kernels are compiled, and kept for the next run."""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import numba
from numba.core.caching import FunctionCache

# Sums may be reordered, which lets them use vector instructions. NaN keeps its meaning.
_OPTIONS: dict[str, Any] = {"fastmath": {"reassoc", "contract", "arcp"}, "error_model": "numpy"}
_SOURCES = b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))


def part(function: Callable[..., Any]) -> Any:
    """For what only kernels call. That compiles faster, but a call from Python would crash."""
    unwrapped: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return numba.njit(function, **_OPTIONS, **unwrapped)


class _Cache(FunctionCache):
    """Only a saving of time: what cannot be read is compiled afresh, and written if it can be."""

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        try:
            return super().load_overload(sig, target_context)
        except Exception:  # damaged pickles raise nearly every type
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        with suppress(Exception):  # it first reads the index, which may still be damaged
            super().save_overload(sig, data)


def kernel(function: Callable[..., Any]) -> Any:
    # Numba would miss a change to a part in another file. It files a kernel under this name.
    function.__qualname__ += "_" + hashlib.sha256(_SOURCES).hexdigest()[:8]
    compiled: Any = numba.njit(function, nogil=True, **_OPTIONS)
    with suppress(RuntimeError):  # no folder for the cache can be written, so each run compiles
        compiled._cache = _Cache(function)  # noqa: SLF001  (Numba's own cache=True sets no more)
    return compiled
