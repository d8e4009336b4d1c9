"""A user's function of a batch of whole plans. It is the slow way, and can be anything."""

import ctypes
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from zonation.errors import InputError
from zonation.kernels.board import Board, Part, put
from zonation.linear.shares import Shares
from zonation.measures.protocol import Measure, Rows
from zonation.measures.tolerance import Magnitude
from zonation.schedules.schedule_table import ScheduleTable
from zonation.schedules.stand_map import StandMap


@dataclass(frozen=True, eq=False)
class PythonFunction(Measure):
    function: Callable[[np.ndarray], Any]
    name: str = ""
    periods: int | None = None
    size: float = 1.0  # of its values, as far as a trial shows
    stands: int = 0
    what = "a Python function"
    is_regional = False
    is_slow = True

    def fitted(self, name: str, stands: StandMap) -> "PythonFunction":
        plans = stands.table.random_plans(np.random.default_rng(0), 2)
        shape = np.shape(self.function(plans.astype(np.int64)))
        fitted = replace(self, name=name, periods=shape[1] if len(shape) == 2 else None, stands=plans.shape[1])
        fitted.of_plans(plans[:1])
        return replace(fitted, size=float(np.abs(fitted.of_plans(plans)).max()) or 1.0)

    def spans(self, table: ScheduleTable) -> np.ndarray:
        return np.array([[-np.inf, np.inf]])

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        return Magnitude.of_unknown_sums(self.size)

    def of_plans(self, plans: np.ndarray) -> np.ndarray:
        values = np.asarray(self.function(plans.astype(np.int64)), dtype=float)
        if values.shape != ((len(plans),) if self.periods is None else (len(plans), self.periods)):
            raise InputError(
                f"The function for {self.name} returned shape {values.shape} for {len(plans)} plan(s). "
                "Return one number, or one row, for each plan of the batch."
            )
        if not np.isfinite(values).all():
            raise InputError(f"The function for {self.name} returned NaN or infinity. Return finite numbers.")
        return values.reshape(len(plans), -1)

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part:
        return _Asking(board, self, range(starts[name], starts[name] + (self.periods or 1)))

    def rows(self, shares: Shares) -> Rows:
        return Rows(shares, least=-np.inf)


class _Callback:
    """A Python function at an address, where kernels look for one of their own kind."""

    def __init__(self, function: Callable[[int, int], float]) -> None:
        self._function = ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_int64, ctypes.c_int64)(function)
        self.address = ctypes.cast(self._function, ctypes.c_void_p).value


class _Asking(Part):
    cost = 9
    reads_genes = False  # of whole plans

    def __init__(self, board: Board, measure: PythonFunction, slots: range) -> None:
        super().__init__(board, slots)
        self.measure = measure
        self.change = _Callback(self._ask)
        self._error: BaseException | None = None

    def _ask(self, _: int, size: int) -> float:
        board = self.work
        try:
            plan = np.zeros(self.measure.stands, np.int64)
            plan[board.map.stands] = board.plan
            plan[board.map.stands[board.move.stand[:size]]] = board.move.gene[:size]
            for slot, value in zip(self.slots, self.measure.of_plans(plan[None])[0], strict=True):
                put.py_func(board, slot, value)
        except BaseException as error:  # Ctrl-C too: nothing can be raised through a kernel
            self._error, board.tally["fault"] = error, 1
        return 0.0

    def check(self) -> None:
        error = self._error
        self._error = None
        if error is not None:
            raise error
