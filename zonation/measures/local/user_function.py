"""Compile a user's function of a stand, with every index checked, into something that kernels can call."""

import re
from collections.abc import Callable
from functools import lru_cache
from inspect import isfunction
from typing import Any
from uuid import uuid4

import numba
import numpy as np
from numba import cfunc, types

from zonation.errors import InputError
from zonation.kernels import compiling
from zonation.kernels.jit import COMPILING
from zonation.kernels.structs import numba_type
from zonation.measures.local.local_kernels import View

ARGUMENTS = "(stand, neighbours, edges, plan, data)"
config: Any = numba.config
njit: Any = numba.njit


@lru_cache(maxsize=32)
def _code_of(identity: int) -> list[Any]:
    """A place for one function's compiled code. A worker gets a new copy of the function with every run."""
    return []


class UserFunction:
    """It compiles on first use, and once in each process that it is sent to."""

    def __init__(self, function: Callable[..., Any], has_columns: bool) -> None:
        self.function = getattr(function, "py_func", function)  # one that Numba has been given already
        self.has_columns = has_columns
        self._identity = uuid4().int
        self._compiled: Any = None
        if not isfunction(self.function) or self.function.__code__.co_argcount != 5:
            raise InputError(f"Local: give a plain function of five arguments, {ARGUMENTS}.")

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_compiled": None}

    @property
    def address(self) -> int:
        if self._compiled is None:
            with COMPILING.take():
                shared = _code_of(self._identity)
                if not shared:
                    compiling.say(f"Compiling {self.function.__name__}.")
                    shared.append(_guarded(self._checked(), self.has_columns))
                self._compiled = self._compiled or shared[0]
        return int(self._compiled.address)

    def _checked(self) -> Any:
        def fixed(kind: Any, dimensions: int = 1) -> Any:
            return types.Array(kind, dimensions, "C", readonly=True)

        data = fixed(types.float64, 1 + self.has_columns)
        kinds = types.float64(types.int64, fixed(types.int64), fixed(types.float64), fixed(types.int64), data)
        usual, config.BOUNDSCHECK = config.BOUNDSCHECK, 1  # so also in the compiled functions that it calls
        try:
            return njit(kinds, boundscheck=True, forceinline=True, no_cpython_wrapper=True)(self.function)
        except Exception as error:
            raise InputError(
                f"Local: Numba can't compile {self.function.__name__}{_cause(error)} Keep to numbers, loops and NumPy "
                "arrays, change none of the arguments, and return one number. For anything else, give with_goal a "
                "plain function of whole plans."
            ) from None
        finally:
            config.BOUNDSCHECK = usual


def _cause(error: Exception) -> str:
    """Numba's own message runs to a page."""
    text = re.sub(r"\x1b\[[\d;]*m", "", str(error))
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("Failed in")]
    place = re.search(r'File "([^"]+)", line (\d+)', text)
    what = " ".join(lines[: 1 + ("No implementation" in lines[0])]) if lines else type(error).__name__
    return (f", at line {place[2]}" if place else "") + f": {what[:200].rstrip('.:')}."


def _guarded(function: Any, has_columns: bool) -> Any:
    data = njit(inline="always")((lambda view: view.data) if has_columns else (lambda view: view.column))

    @cfunc(types.float64(numba_type(View), types.int64))
    def part(view: Any, stand: int) -> float:
        first = view.start[stand]
        end = view.start[stand + 1]
        try:
            return float(function(stand, view.neighbour[first:end], view.edge[first:end], view.plan, data(view)))
        except Exception:
            return np.nan

    return part
