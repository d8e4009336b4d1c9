"""A thin layer over HiGHS: add columns and sparse rows, then solve."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy.sparse import coo_array, csr_array

from zonation.errors import InputError
from zonation.files.atomic import whole_file

_STATUS = highspy.HighsModelStatus
_NAMES = {
    _STATUS.kOptimal: "optimal",
    _STATUS.kTimeLimit: "time limit",
    _STATUS.kInterrupt: "interrupted",
    _STATUS.kInfeasible: "infeasible",
    _STATUS.kUnboundedOrInfeasible: "infeasible",
}
EXPORTS = (".mps", ".lp")


@dataclass(frozen=True)
class Solution:
    status: str
    values: np.ndarray | None
    objective: float
    bound: float | None


class Program:
    def __init__(self, seed: int = 0) -> None:
        self.highs, self.integer = highspy.Highs(), False
        self.highs.silent()
        self.highs.setOptionValue("random_seed", seed % 2**31)
        self.highs.HandleUserInterrupt = True
        self._names: list[tuple[np.ndarray, Any]] = []

    def columns(self, count: int, name: Any, upper: Any = np.inf, lower: Any = 0.0) -> np.ndarray:
        """`name` is a prefix for exported models, or a function from a column's place here to its name."""
        first = self.highs.getNumCol()
        self.highs.addVars(count, np.full(count, lower, dtype=float), np.full(count, upper, dtype=float))
        added = np.arange(first, first + count, dtype=np.int32)
        self._names.append((added, name))
        return added

    def columns_in(self, entries: csr_array, costs: Any) -> np.ndarray:
        """Columns of 0 or more in the rows that there are. `entries` has a row for each new column."""
        first, count = self.highs.getNumCol(), entries.shape[0]
        bounds = np.zeros(count), np.full(count, np.inf)
        parts = entries.nnz, entries.indptr[:-1], entries.indices, entries.data
        self.highs.addCols(count, np.full(count, costs, dtype=float), *bounds, *parts)
        return np.arange(first, first + count, dtype=np.int32)

    def rows(self, count: int, *entries: tuple[Any, Any, Any], lower: Any = -np.inf, upper: Any = np.inf) -> None:
        """Each entry is (row, column, factor), as arrays that broadcast. Column -1 stands for none."""
        if not count:
            return
        flat = [[part.ravel() for part in np.broadcast_arrays(*entry)] for entry in ((0, -1, 0), *entries)]
        row, column, factor = (np.concatenate(parts) for parts in zip(*flat, strict=True))
        real = (column >= 0) & (factor != 0)
        shape = (count, self.highs.getNumCol())
        matrix = coo_array((factor[real].astype(float), (row[real], column[real])), shape=shape).tocsr()
        bounds = np.full(count, lower, dtype=float), np.full(count, upper, dtype=float)
        status = self.highs.addRows(count, *bounds, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        if status == highspy.HighsStatus.kError:
            raise InputError("The problem's numbers are too large for HiGHS. Use larger units.")

    def costs(self, columns: np.ndarray, costs: Any) -> None:
        self.highs.changeColsCost(len(columns), columns, np.full(len(columns), costs, dtype=float))

    def maximise(self) -> None:
        self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)

    def make_integer(self, columns: np.ndarray) -> None:
        self.highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        self.highs.clearSolver()  # or HiGHS spends a whole time limit on completing the last solution
        self.integer = True

    def fix(self, columns: np.ndarray, values: np.ndarray) -> None:
        self.highs.changeColsBounds(len(columns), columns, values, values)

    def suggest(self, columns: np.ndarray, values: np.ndarray) -> None:
        self.highs.setSolution(len(columns), columns, values)

    def solve(self, seconds: float = np.inf, gap: float = 0) -> Solution:
        highs = self.highs
        # For an LP, HiGHS counts the time of earlier solves against the limit.
        highs.setOptionValue("time_limit", max(seconds, 0.01) + (0 if self.integer else highs.getRunTime()))
        highs.setOptionValue("mip_rel_gap", float(gap))
        highs.startSolve()
        try:
            while not highs.wait(0.1)[0]:
                pass
        except KeyboardInterrupt:
            highs.cancelSolve()
            highs.wait()
        status, info = _NAMES.get(highs.getModelStatus()), highs.getInfo()
        if status is None:
            reason = highs.modelStatusToString(highs.getModelStatus())
            raise InputError(f"HiGHS could not solve the model ({reason}). Check for extreme weights or units.")
        solved = status == "optimal" or (self.integer and info.primal_solution_status == 2)
        bound = info.mip_dual_bound if self.integer else info.objective_function_value if solved else np.inf
        values = np.array(highs.getSolution().col_value) if solved else None
        solution = Solution(
            status=status,
            values=values,
            objective=info.objective_function_value,
            bound=bound if np.isfinite(bound) else None,
        )
        if self.integer:
            highs.clearSolver()
        return solution

    def solve_briefly(self) -> tuple[np.ndarray, np.ndarray] | None:
        """For a small LP, with no thread or time limit: the columns' values and the rows' duals, if it has any."""
        self.highs.HandleUserInterrupt = False
        self.highs.run()
        if self.highs.getModelStatus() != _STATUS.kOptimal:
            return None
        solution = self.highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)

    def export(self, path: Path) -> None:
        for columns, name in self._names:
            for place, column in enumerate(columns.tolist()):
                self.highs.passColName(column, name(place) if callable(name) else f"{name}_{column}")
        with whole_file(path) as partial:
            partial.touch()  # so that a place that can't be written gives our message
            self.highs.writeModel(str(partial))
