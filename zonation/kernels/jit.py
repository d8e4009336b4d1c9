"""The Numba settings that every kernel shares."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from numba import njit

# Kernels allocate nothing, so reference counting can be off (_nrt). Left on, it costs more than a move does.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": False}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

entry: Any = njit(cache=True, **_OPTIONS)  # called from Python
helper: Any = njit(**_OPTIONS, **_INTERNAL)  # called from other kernels
inline: Any = njit(forceinline=True, **_OPTIONS, **_INTERNAL)  # the same, in a hot loop


def _drop_stale_cache() -> None:
    """Numba checks only a kernel's own file for changes, not the files of the kernels that it calls."""
    folder = Path(__file__).parent
    newest = max(source.stat().st_mtime for source in folder.glob("*.py"))
    for index in folder.glob("__pycache__/*.nbi"):
        with suppress(OSError):
            if index.stat().st_mtime < newest:
                index.unlink()


_drop_stale_cache()
