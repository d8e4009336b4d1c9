"""How kernels are compiled: each by itself, on first use, and cached on disk."""

import ctypes
import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache, cached_property
from hashlib import sha256
from inspect import signature
from pathlib import Path
from threading import RLock
from time import perf_counter
from typing import Any

from numba import cfunc, njit, types
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.registry import cpu_target
from numba.core.runtime import rtsys

from zonation.errors import warn
from zonation.kernels.structs import Struct, numba_type

# Kernels allocate nothing, so reference counting can be off (_nrt). Left on, it costs more than a move does.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False}
_INTERNAL: dict[str, Any] = {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}

helper: Any = njit(**_OPTIONS, **_INTERNAL)  # called from other kernels
inline: Any = njit(forceinline=True, **_OPTIONS, **_INTERNAL)  # the same, in a hot loop
unordered: Any = njit(fastmath=True, **_OPTIONS, **_INTERNAL)  # it may add in any order, and so several at a time


class _Turns:
    """One thread compiles at a time. A search's clock leaves out the `seconds` that all this has taken."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self._lock = RLock()

    @contextmanager
    def take(self) -> Iterator[None]:
        with self._lock:
            start = perf_counter() - self.seconds
            try:
                yield
            finally:
                self.seconds = perf_counter() - start


COMPILING = _Turns()


class _Cached(FunctionCache):
    def address(self, arguments: Any) -> tuple[int, Any] | None:
        """With what keeps it valid. Numba's own way first sets up its whole compiler, which takes half a second."""
        context = cpu_target.target_context
        with global_compiler_lock, suppress(Exception):  # then that way is taken
            rtsys.initialize(context)
            found = self._load_overload(arguments, context)
            return found.library.get_pointer_to_function(found.fndesc.llvm_cfunc_wrapper_name), found
        return None


class Kernel:
    """A compiled function of structs, ints and floats, which returns a float.

    Python calls it without holding its lock. Another kernel calls it by its address, and so needs no compiling anew.
    `seconds` is roughly how long it takes to compile, for sharing that work out.
    """

    def __init__(self, function: Callable[..., Any], seconds: float) -> None:
        self.function = function
        self.seconds = seconds
        self.name = f"{function.__module__}:{function.__name__}"
        self._compiled: Any = None

    @cached_property
    def _kinds(self) -> list[Any]:
        return [parameter.annotation for parameter in signature(self.function).parameters.values()]

    @cached_property
    def _cache_folder(self) -> Path | None:
        """Numba checks only a kernel's own file for changes. So its name gets a digest of all that it may call."""
        self.function.__qualname__ = f"{self.function.__name__}_{self._digest}"
        try:
            return Path(str(njit(cache=True)(self.function).stats.cache_path))
        except RuntimeError:
            return None

    @cached_property
    def _digest(self) -> str:
        return _digest_of(Path(__file__).parent, Path(self.function.__code__.co_filename).parent)

    def _cache_files(self, digest: str) -> list[Path]:
        pattern = f"{Path(self.function.__code__.co_filename).stem}.{self.function.__name__}_{digest}-*.nb[ic]"
        return list(self._cache_folder.glob(pattern)) if self._cache_folder else []

    @property
    def can_be_cached(self) -> bool:
        return self._cache_folder is not None

    @cached_property
    def _signature(self) -> Any:
        return types.float64(*map(numba_type, self._kinds))

    @property
    def is_loaded(self) -> bool:
        return self._compiled is not None

    def load(self) -> bool:
        """From the cache, if it is there."""
        with COMPILING.take():
            if not self.is_loaded and self._cache_files(self._digest):
                self._compiled = _Cached(self.function).address(self._signature)
        return self.is_loaded

    @cached_property
    def address(self) -> int:
        with COMPILING.take():
            if not self.load():
                self._compiled = self._compile()
        return int(self._compiled[0])

    def _compile(self) -> tuple[int, Any]:
        if not self.can_be_cached:
            _say_uncached()
        for stale in set(self._cache_files("?" * len(self._digest))) - set(self._cache_files(self._digest)):
            with suppress(OSError):
                stale.unlink()
        collects = gc.isenabled()
        gc.disable()  # which would take a quarter of the time
        try:
            compiled = cfunc(self._signature, cache=self.can_be_cached, **_OPTIONS)(self.function)
        finally:
            if collects:
                gc.enable()
        return int(compiled.address or 0), compiled

    @cached_property
    def bare(self) -> Callable[..., float]:
        """For the quickest calls. It takes the structs' addresses."""
        kinds = (ctypes.c_double if kind is float else ctypes.c_int64 for kind in self._kinds)
        return ctypes.CFUNCTYPE(ctypes.c_double, *kinds)(self.address)

    def __call__(self, *arguments: Any) -> float:
        return self.bare(*(one.address if isinstance(one, Struct) else one for one in arguments))

    def __reduce__(self) -> str:
        return self.function.__name__


def kernel(seconds: float = 0.3) -> Callable[[Callable[..., Any]], Kernel]:
    def made(function: Callable[..., Any]) -> Kernel:
        found = Kernel(function, seconds)
        found.__module__ = function.__module__  # so that pickle finds it by its name
        return found

    return made


@cache
def _digest_of(*folders: Path) -> str:
    paths = sorted({path for folder in folders for path in folder.glob("*.py")})
    return sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()[:12]


@cache
def _say_uncached() -> None:
    warn(
        "There is no folder to keep compiled code in, so each run compiles afresh. "
        "Set NUMBA_CACHE_DIR to a folder that can be written."
    )
