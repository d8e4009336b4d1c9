"""The Numba settings that every kernel shares."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any

from numba import njit

from zonation.errors import warn

# Kernels allocate nothing, so reference counting can be off (_nrt). Left on, it costs more than a move does.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
# Numba checks only a kernel's own file for changes, not the files of the kernels that it calls. So the name that a
# kernel is cached under has a digest of them all.
_DIGEST = sha256(b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))).hexdigest()[:12]

helper: Any = njit(**_OPTIONS, **_INTERNAL)  # called from other kernels
inline: Any = njit(forceinline=True, **_OPTIONS, **_INTERNAL)  # the same, in a hot loop


def entry(function: Callable[..., Any]) -> Any:
    """A kernel that is called from Python, and is cached wherever Numba finds a folder for that."""
    function.__qualname__ += f"_{_DIGEST}"
    try:
        kernel: Any = njit(cache=True, **_OPTIONS)(function)
    except RuntimeError:
        _say_uncached()
        return njit(**_OPTIONS)(function)
    _drop_stale(kernel.stats.cache_path)
    return kernel


@cache
def _say_uncached() -> None:
    warn(
        "There is no folder to keep compiled code in, so each run compiles for about half a minute. "
        "Set NUMBA_CACHE_DIR to a folder that can be written."
    )


@cache
def _drop_stale(folder: str) -> None:
    for path in Path(folder).glob("*.nb[ic]"):
        if _DIGEST not in path.name:
            with suppress(OSError):
                path.unlink()
