"""A thin layer over HiGHS: add columns and sparse rows, then solve.

HiGHS's tolerances are absolute. So callers speak in the user's units, and HiGHS gets numbers that are well above them.
"""

from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any, TypeVar

import highspy
import numpy as np
from scipy.sparse import coo_array, csr_array

from zonation.errors import InputError
from zonation.files.atomic import whole_file
from zonation.files.gdal_paths import to_write

_STATUS = highspy.HighsModelStatus
_NAMES = {
    _STATUS.kOptimal: "optimal",
    _STATUS.kTimeLimit: "time limit",
    _STATUS.kSolutionLimit: "node limit",
    _STATUS.kInterrupt: "interrupted",
    _STATUS.kInfeasible: "infeasible",
    _STATUS.kUnboundedOrInfeasible: "infeasible",
}
EXPORTS = (".mps", ".lp")
# A sum between these goes to HiGHS as it is. A smaller would drown in its tolerances, and a larger one's own rounding
# error would exceed them.
USUAL_SUMS = (1e2, 1e6)
STRICT = 1e-10  # the least tolerance that HiGHS takes
LARGEST_COST = 1e15  # HiGHS takes 1e20 for infinite
SHRINKS = (1, 1e3, 1e6)  # of the costs, where the objective is so large that the simplex method gives up
ANY_SIMPLEX, DUAL_SIMPLEX = 0, 1  # left to choose, HiGHS takes the primal method after new columns
# HiGHS's own heuristics and restarts take most of a short search's time, and seldom better an annealed plan.
BRIEF_SEARCH = {"threads": 1, "mip_allow_restart": False} | {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "feasibility_jump", "root_reduced_cost")
}
Answer = TypeVar("Answer")


def unit_for(size: float) -> float:
    """What to count a sum of this size in. A power of two, so that the change of unit rounds nothing."""
    return 2.0 ** round(np.log2(size / np.clip(size, *USUAL_SUMS)))


def in_own_thread(job: Callable[[], Answer], cancel: Callable[[], None] | None = None) -> Answer:
    """Every solve goes through here. Ctrl-C calls `cancel`, if there is one, and waits for the job.

    HiGHS starts a scheduler for the thread that calls it, and from then on refuses any other count of threads there.
    A thread of our own leaves the caller's alone. highspy's `startSolve` won't do: it allows one solve a process.
    """

    def tidily() -> Answer:
        try:
            return job()
        finally:
            highspy.Highs.resetGlobalScheduler(False)  # or Windows can hang when the thread ends

    with ThreadPoolExecutor(1) as thread:
        running = thread.submit(tidily)
        try:
            while not wait([running], 0.1).done:
                pass
        except KeyboardInterrupt:
            if cancel is None:
                raise
            cancel()
        return running.result()


@dataclass(frozen=True)
class Solution:
    status: str
    values: np.ndarray | None
    objective: float
    bound: float | None
    duals: np.ndarray | None = None  # of an LP's rows, in their own units


class Program:
    def __init__(self, seed: int = 0) -> None:
        self.highs, self.integer = highspy.Highs(), False
        self.highs.silent()
        self.highs.setOptionValue("random_seed", seed % 2**31)
        self.highs.HandleUserInterrupt = True
        self._names: list[tuple[np.ndarray, Any]] = []
        self._costs, self.units = np.empty(0), np.empty(0)  # by column
        self._start: tuple[int, np.ndarray, np.ndarray] | None = None
        self.cost_unit, self.sense = 1.0, 1  # the objective times `sense` is minimised

    def columns(self, count: int, name: Any, upper: Any = np.inf, lower: Any = 0.0, unit: Any = 1.0) -> np.ndarray:
        """`name` is a prefix for exported models, or a function from a column's place here to its name."""
        first, units = self.highs.getNumCol(), np.full(count, unit, dtype=float)
        self.highs.addVars(count, lower / units, upper / units)
        self._costs, self.units = np.append(self._costs, np.zeros(count)), np.append(self.units, units)
        added = np.arange(first, first + count, dtype=np.int32)
        self._names.append((added, name))
        return added

    def columns_in(self, entries: csr_array, costs: Any) -> np.ndarray:
        """Columns of 0 or more in the rows that there are. `entries` has a row for each."""
        first, count = self.highs.getNumCol(), entries.shape[0]
        bounds = np.zeros(count), np.full(count, np.inf)
        parts = entries.nnz, entries.indptr[:-1], entries.indices, entries.data
        self.highs.addCols(count, np.full(count, costs, dtype=float), *bounds, *parts)
        self._costs, self.units = np.append(self._costs, np.full(count, costs)), np.append(self.units, np.ones(count))
        return np.arange(first, first + count, dtype=np.int32)

    @property
    def row_count(self) -> int:
        return int(self.highs.getNumRow())

    @contextmanager
    def generating_columns(self) -> Iterator[None]:
        """The rows and columns that are added meanwhile are taken out afterwards."""
        highs, rows, columns = self.highs, self.row_count, len(self._costs)
        highs.setOptionValue("simplex_strategy", ANY_SIMPLEX)
        try:
            yield
        finally:
            highs.setOptionValue("simplex_strategy", DUAL_SIMPLEX)
            highs.deleteCols(len(self._costs) - columns, np.arange(columns, len(self._costs), dtype=np.int32))
            highs.deleteRows(self.row_count - rows, np.arange(rows, self.row_count, dtype=np.int32))
            highs.clearSolver()
            self._costs, self.units = self._costs[:columns], self.units[:columns]

    def rows(
        self, count: int, *entries: tuple[Any, Any, Any], lower: Any = -np.inf, upper: Any = np.inf, unit: Any = 1.0
    ) -> None:
        """Each entry is (row, column, factor), as arrays that broadcast. Column -1 stands for none."""
        if not count:
            return
        flat = [[part.ravel() for part in np.broadcast_arrays(*entry)] for entry in ((0, -1, 0), *entries)]
        row, column, factor = (np.concatenate(parts) for parts in zip(*flat, strict=True))
        real = (column >= 0) & (factor != 0)
        row, column, units = row[real], column[real], np.full(count, unit, dtype=float)
        shape = (count, self.highs.getNumCol())
        matrix = coo_array((factor[real] * self.units[column] / units[row], (row, column)), shape=shape).tocsr()
        bounds = lower / units, upper / units
        status = self.highs.addRows(count, *bounds, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
        if status == highspy.HighsStatus.kError:
            raise InputError("The problem's numbers are too large for HiGHS. Use larger units.")

    def bound_rows(self, rows: np.ndarray, lower: np.ndarray, upper: np.ndarray, unit: np.ndarray) -> None:
        for row, least, most in zip(rows.tolist(), lower / unit, upper / unit, strict=True):
            self.highs.changeRowBounds(row, least, most)

    def be_strict(self) -> None:
        """For an LP whose answer must keep its rows to the last digits."""
        self.highs.setOptionValue("primal_feasibility_tolerance", STRICT)
        self.highs.clearSolver()

    def costs(self, columns: np.ndarray, costs: Any) -> None:
        self._costs[columns] = costs * self.units[columns]

    def _pass_costs(self, unit: float) -> None:
        self.cost_unit = unit
        self.highs.changeColsCost(len(self._costs), np.arange(len(self._costs), dtype=np.int32), self._costs / unit)

    def maximise(self) -> None:
        self.highs.changeObjectiveSense(highspy.ObjSense.kMaximize)
        self.sense = -1

    def make_integer(self, columns: np.ndarray) -> None:
        self.highs.changeColsIntegrality(len(columns), columns, np.ones(len(columns), np.uint8))
        self.highs.clearSolver()  # or HiGHS spends a whole time limit on completing the last solution
        self.integer = True

    def search_briefly(self, nodes: int) -> None:
        """For a small MIP with a good start, on one thread. A limit on nodes, unlike one on time, repeats."""
        for option, value in (BRIEF_SEARCH | {"mip_max_nodes": nodes}).items():
            self.highs.setOptionValue(option, value)

    def fix(self, columns: np.ndarray, values: np.ndarray) -> None:
        self.highs.changeColsBounds(len(columns), columns, *[values / self.units[columns]] * 2)

    def suggest(self, columns: np.ndarray, values: np.ndarray) -> None:
        """A start for the next solve."""
        self._start = len(columns), columns, values / self.units[columns]

    def solve(self, seconds: float = np.inf, gap: float = 0) -> Solution:
        highs, charged, deadline = self.highs, np.abs(self._costs[self._costs != 0]), perf_counter() + seconds
        unit = max(charged.min(), charged.max() / LARGEST_COST) if len(charged) else 1.0
        highs.setOptionValue("mip_rel_gap", float(gap))
        for shrink in SHRINKS:
            self._pass_costs(unit * shrink)
            if self._start:  # after the costs, as a change to the model drops it
                highs.setSolution(*self._start)
            # For an LP, HiGHS counts the time of earlier solves against the limit.
            earlier = 0 if self.integer else highs.getRunTime()
            highs.setOptionValue("time_limit", max(deadline - perf_counter(), 0.01) + earlier)
            in_own_thread(highs.run, highs.cancelSolve)
            if highs.getModelStatus() in _NAMES:
                break
            highs.clearSolver()
        self._start = None
        status, info = _NAMES.get(highs.getModelStatus()), highs.getInfo()
        if status is None:
            raise InputError(
                "HiGHS could not solve the model. The usual cause is weights or amounts that lie many powers of ten "
                f"apart. Its status is {highs.modelStatusToString(highs.getModelStatus())!r}."
            )
        solved = status == "optimal" or (self.integer and info.primal_solution_status == 2)
        bound = info.mip_dual_bound if self.integer else info.objective_function_value if solved else np.inf
        values = np.array(highs.getSolution().col_value) * self.units if solved else None
        solution = Solution(
            status=status,
            values=values,
            objective=float(info.objective_function_value * self.cost_unit),
            bound=float(bound * self.cost_unit) if np.isfinite(bound) else None,
            duals=np.array(highs.getSolution().row_dual) * self.cost_unit if solved and not self.integer else None,
        )
        if self.integer:
            highs.clearSolver()
        return solution

    def solve_or_stop(self, seconds: float) -> Solution:
        """For a solve whose result is of no use to someone who has pressed Ctrl-C."""
        solution = self.solve(seconds)
        if solution.status == "interrupted":
            raise KeyboardInterrupt
        return solution

    def solve_briefly(self) -> tuple[np.ndarray, np.ndarray] | None:
        """For a small LP that its caller has scaled: the columns' values and the rows' duals, if it has any."""
        self.highs.HandleUserInterrupt = False
        in_own_thread(self.highs.run)
        if self.highs.getModelStatus() != _STATUS.kOptimal:
            return None
        solution = self.highs.getSolution()
        return np.array(solution.col_value), np.array(solution.row_dual)

    def export(self, path: Path) -> None:
        self._pass_costs(1.0)
        for columns, name in self._names:
            for place, column in enumerate(columns.tolist()):
                self.highs.passColName(column, name(place) if callable(name) else f"{name}_{column}")
        with whole_file(path) as partial:
            partial.touch()  # so that a place that can't be written gives our message
            with to_write(partial) as plain:
                failed = self.highs.writeModel(plain) == highspy.HighsStatus.kError
                if failed or not _has_its_end(Path(plain)):
                    raise OSError("HiGHS could not write it")


def _has_its_end(model: Path) -> bool:
    """HiGHS doesn't notice a full disk."""
    with model.open("rb") as file:
        file.seek(max(model.stat().st_size - 16, 0))
        return file.read().rstrip().lower().endswith((b"end", b"endata"))
