"""All that the rest of the code may ask of a measure. The defaults suit one that can only score whole plans."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from scipy.sparse import csr_array

from zonation.errors import InputError
from zonation.kernels.board import Board, Part
from zonation.kernels.jit import Kernel
from zonation.linear.shares import Shares
from zonation.measures.tolerance import Magnitude
from zonation.schedules.schedule_table import ScheduleTable
from zonation.schedules.stand_map import StandMap


class Forms(Protocol):
    """What the kernels work out for any measure, from data alone. Each fills the given slots."""

    def add_up(self, slots: range, accounts: tuple[csr_array, ...], combine: np.ndarray | None) -> None:
        """Sums over stands: the accounts' columns, or weighted sums of them."""

    def take_lowest(self, slots: range, amounts: csr_array) -> None:
        """The least of the columns' sums over stands."""

    def count_clashes(self, slots: range) -> None:
        """The pairs of neighbours that are open together."""


@dataclass(frozen=True, kw_only=True)
class Pull:
    """How some goals or limits bear on one slot."""

    down: bool
    up: bool
    cap: float = np.inf  # of the hard limits
    floor: float = -np.inf
    is_flow: bool = False  # whether it is compared with another slot


@dataclass(frozen=True, kw_only=True)
class Marks:
    """What a map shows of one plan. Stands go by their places in the forest."""

    links: np.ndarray = field(default_factory=lambda: np.empty((0, 2), np.int64))  # (stand, the one that it joins)
    clashes: np.ndarray = field(default_factory=lambda: np.empty((0, 2), np.int64))  # pairs that break a rule
    breaches: np.ndarray = field(default_factory=lambda: np.empty(0, np.int64))  # stands that do

    @staticmethod
    def joined(marks: Sequence["Marks"]) -> "Marks":
        return Marks(**{name: np.concatenate([vars(one)[name] for one in marks]) for name in vars(marks[0])})


@dataclass(frozen=True, kw_only=True)
class Spacing:
    """A rule that no contiguous group of open stands with a new cut in it is larger than the limit."""

    size: np.ndarray  # of each stand on the map
    limit: float


@dataclass(frozen=True, kw_only=True)
class Interior:
    """A core to draw: the land of the stands inside that is farther than `width` metres from any other forest."""

    width: float
    inside: np.ndarray  # (schedule, slot)


class Rows:
    """A measure's part in one linear model. A `place` counts through its slots from 0.

    By default each has a free column, which is wherever its goals and limits want it.
    """

    is_pinned = False  # whether the model has fixed its value
    unit = 1.0  # in which the solver counts its columns

    def __init__(self, shares: Shares, least: float = 0.0) -> None:
        self.shares = shares
        self.least = least
        self.program = shares.program
        self.columns: dict[int, int] = {}

    def column(self, place: int) -> int:
        """Each is added on first use, as most outcomes are only reported."""
        if place not in self.columns:
            self.columns[place] = self.new_column(place)
        return self.columns[place]

    def new_column(self, place: int) -> int:
        return int(self.program.columns(1, "outcome", lower=self.least)[0])

    def hold(self, place: int, pull: Pull) -> None:
        """Add the rows that make the column true under this pull, if the measure has any."""

    def read(self, place: int, solution: np.ndarray) -> float | None:
        """Its value in an LP's solution, if that has one."""
        return None

    def relax(self, briefly: bool) -> str | None:
        """Where no rows are true, add some that bound the column from below. Returns what they ease."""
        return None

    def tighten(self, seconds: float) -> None:
        """Once the LP has its objective: add the rows that pay, of those that are too many to list."""

    def list_rows(self, most: int) -> None:
        """Or list up to about so many of them."""

    def list_rows_near(self, plan: np.ndarray) -> None:
        """Or those that a few changes to this plan would break."""

    def cut(self, solution: np.ndarray, deadline: float) -> int:
        """Add rows that an LP's solution breaks. Returns how many."""
        return 0

    def forbid_broken(self, solution: np.ndarray) -> bool:
        """Whether a whole solution breaks a row that isn't listed. If so, no later one does in the same way."""
        return False

    @property
    def unlisted(self) -> str | None:
        """What is known of the rows that the model still lacks, if it lacks any."""
        return None


class LinearRows(Rows):
    """For a measure whose slots are weighted sums of other columns, and so are true in any solution."""

    def column_equal_to(self, *entries: tuple) -> int:
        """Each entry is (0, columns, factors)."""
        column = self.program.columns(1, "outcome", lower=-np.inf, unit=self.unit)
        self.program.rows(1, *entries, (0, column, -1), lower=0, upper=0, unit=self.unit)
        return int(column[0])

    def read(self, place: int, solution: np.ndarray) -> float:
        return float(solution[self.columns[place]])


class Measure:
    """How an outcome follows from a plan. Its heading and what it needs are in its Declaration."""

    what = "no sum over stands"  # for saying why a linear model can't express it
    periods: int | None = None  # of a user's own measure, which has no declaration
    most = np.inf  # no plan has more
    matrix: Any = None  # (schedule, sum), if it follows from sums over stands alone
    schedules: Any = None  # the only rows of that matrix that may have entries, if they are known to be few
    is_linear = False  # whether its slots are those sums
    is_floor = False  # whether to hold it up is to hold up each of those sums
    bend = 0  # -1 if each slot is the least of its `tangent`s, and 1 if it is the greatest
    is_conflict = False  # whether it counts breaches of a rule that keeps cuts apart. A good plan has none
    spacing: Spacing | None = None  # that rule, if to keep it is to have none
    can_vanish = False  # whether the best plans often have none of it, so that it is better barred than traded
    is_graded = False  # whether it changes by small steps, as a sum does, so that a limit on it can have a price
    follows_the_reserve = False  # whether it depends on which stands are reserve, and on nothing else
    is_regional = True  # whether a region of the map is enough to see how a move changes it
    is_slow = False  # whether it runs in Python, and so on one core
    is_relaxed = False  # whether its Rows can `relax`
    marks_clashes = False  # whether its marks are the neighbours that are open together, which a page finds by itself
    core: Interior | None = None
    lists_patches = False  # whether a result then has a table of the reserve's patches
    is_charted = False  # by period, as every sum is
    of_nothing: float | None = None  # what stands for its value where there is nothing to measure
    # Where a floor on it is hard to steer by: from each slot's floor, a measure that is 0 just where they all hold.
    shortfall: Callable[[np.ndarray], "Measure"] | None = None
    companion: str | None = None  # another outcome that is measured wherever this one is
    source: str | None = None  # another outcome, whose slots its part reads
    kernels_for_marks: tuple[Kernel, ...] = ()
    kernels_for_rows: tuple[Kernel, ...] = ()

    def fitted(self, name: str, stands: StandMap) -> "Measure":
        """A user's own measure, made ready for this problem and tried on it."""
        return self

    def facing(self, better: int) -> "Measure":
        """Once it is settled whether more of it is better, which decides what its worst case is."""
        return self

    def tangent(self, sums: np.ndarray, place: int) -> np.ndarray:
        """With a `bend`: weights on the sums of its `matrix`, which give this slot's value at these sums."""
        raise NotImplementedError

    def spans(self, table: ScheduleTable) -> np.ndarray:
        """A value that no plan is below and one that no plan is above: for each slot, or one pair for all."""
        return np.array([[0.0, self.most]])

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        return Magnitude(size=max(float(self.most), 1.0) if np.isfinite(self.most) else 1.0)

    def lay_out(self, forms: Forms, slots: range) -> None:
        """If it is one of the forms that are compiled once."""

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part | None:
        """If it has kernels of its own. `starts` has the first slot of each outcome on the board."""
        return None

    def of_plans(self, plans: np.ndarray) -> np.ndarray | None:
        """If no kernel measures whole plans: a row of values for each."""
        return None

    def of_sums(self, sums: np.ndarray) -> np.ndarray:
        """Its values, from the sums of its `matrix`."""
        return sums

    def of_shares(self, shares: csr_array) -> np.ndarray:
        """The sums of its `matrix`, for each row of shares of the schedules."""
        return (shares @ self.matrix).toarray()

    def cannot(self, pull: Pull, whole: bool) -> str | None:
        """Why a linear model can't express it under this pull. With `whole`, stands aren't split."""
        return self.what

    def rows(self, shares: Shares) -> Rows:
        return Rows(shares)

    def timelines(self, table: ScheduleTable) -> tuple[csr_array, ...]:
        """What each schedule does in each period, where the measure follows that period by period."""
        return (table.opens,) * self.is_conflict

    def marks(self, plans: np.ndarray, values: np.ndarray) -> list[Marks]:
        """`values` are its own, with a row for each plan."""
        return [Marks()] * len(plans)

    def blame(self, plan: np.ndarray) -> str | None:
        """For a conflict that locks alone cause: a sentence that names the stands."""
        return None


class Absent(Measure):
    """A user's own measure in a result folder, which holds its figures but never its code."""

    what = "a function of your own"

    def __init__(self, name: str, periods: int | None, size: float = 1.0, span: Any = None) -> None:
        self.name = name
        self.periods = periods
        self.size = size
        self.span = [[-np.inf, np.inf]] if span is None else span

    def spans(self, table: ScheduleTable) -> np.ndarray:
        return np.array(self.span, dtype=float)

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        return Magnitude.of_unknown_sums(self.size)

    def of_plans(self, plans: np.ndarray) -> np.ndarray:
        raise InputError(
            f"{self.name} is a Python function, which a result folder can't hold. To score new plans, give it again: "
            f"with --functions FILE.py, or as load_result(folder, functions={{{self.name!r}: ...}})."
        )
