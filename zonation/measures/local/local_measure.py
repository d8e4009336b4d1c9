"""The sum over all stands of a user's function of a stand and its neighbours."""

from collections.abc import Callable, Mapping
from copy import copy
from typing import Any

import numpy as np

from zonation.errors import InputError, warn
from zonation.kernels.board import Board, Part, Region
from zonation.kernels.compiling import compile_all
from zonation.linear.shares import Shares
from zonation.measures.local import local_kernels
from zonation.measures.local.local_kernels import LocalWork, Trials, View
from zonation.measures.local.user_function import UserFunction
from zonation.measures.protocol import Measure, Rows
from zonation.measures.tolerance import Magnitude
from zonation.schedules.schedule_table import ScheduleTable
from zonation.schedules.stand_map import StandMap

CALLS, TRIALS = 3_000_000, (4, 200)  # of the function, in all trials of one kind; and the fewest and most trials
GENES_TRIED = 8  # for each stand in one climb


class Local(Measure):
    """An outcome of your own that runs at compiled speed, for `Problem.with_goal` and `with_constraint`.

    `function(stand, neighbours, edges, plan, data)` returns one stand's part, and the outcome is the sum of all parts.
    `stand` and `neighbours` are places in the forest's order, and `edges` the metres shared with each neighbour.
    Of `plan`, it may read only the genes of that stand and of its neighbours. `data` is the array given here, with a
    number or a row of numbers for each stand. Numba compiles the function, so keep to numbers, loops and arrays.
    """

    what = "a function of a stand and its neighbours"

    def __init__(self, function: Callable[..., Any], data: Any = None) -> None:
        try:
            self.data = None if data is None else np.array(data, dtype=float, order="C")
        except (TypeError, ValueError) as error:
            raise InputError(f"Local: data should be an array of numbers ({error}).") from None
        if self.data is not None and self.data.ndim not in (1, 2):
            raise InputError(f"Local: data has shape {self.data.shape}. Give a number, or a row, for each stand.")
        self.function = UserFunction(function, has_columns=self.data is None or self.data.ndim == 2)

    def fitted(self, name: str, stands: StandMap) -> "Local":
        forest = stands.forest
        fitted = copy(self)
        if self.data is not None and len(self.data) != len(forest):
            raise InputError(f"Local: the data for {name} has {len(self.data):,} rows, for {len(forest):,} stands.")
        fitted.name = name
        fitted.ids = forest.ids
        pairs = np.empty((0, 2), np.int64) if forest.pairs is None else forest.pairs
        order = np.lexsort((pairs[:, ::-1].ravel(), pairs.ravel()))
        fitted.start = np.searchsorted(pairs.ravel()[order], np.arange(len(forest) + 1))
        fitted.neighbour = pairs[:, ::-1].ravel()[order].astype(np.int64)
        fitted.edge = np.zeros(0) if forest.edges is None else forest.edges.repeat(2)[order]
        fitted.try_on(stands.table)
        if fitted.least == fitted.most == 0:
            why = "" if fitted.edge.any() else " This forest has no lengths of edges, so `edges` holds only zeros."
            warn(f"Local: {name} is 0 in every plan that was tried, so it may have no effect.{why}")
        return fitted

    name: str
    ids: np.ndarray
    start: np.ndarray
    neighbour: np.ndarray
    edge: np.ndarray
    floor: np.ndarray

    def view(self) -> View:
        count = len(self.ids)
        data = np.zeros((count, 0)) if self.data is None else self.data
        return View(
            start=self.start,
            neighbour=self.neighbour,
            edge=self.edge,
            data=data.reshape(count, -1) if data.size else data,
            column=data.ravel(),
            plan=np.zeros(count, np.int64),
            failed_at=np.full(1, -1),
            failed_on=np.zeros(count, np.int64),
        )

    def try_on(self, table: ScheduleTable) -> None:
        """See that it reads only what it may, and find how low and how high it can go."""
        compile_all([local_kernels.far_reader, local_kernels.climb, local_kernels.whole_local])
        count = len(self.ids)
        rng = np.random.default_rng(0)
        view = self.view()
        choices = np.where(table.forested, table.counts, 1)
        tried = np.minimum(choices, GENES_TRIED)
        trials = Trials(
            function=self.function,  # type: ignore[arg-type]
            forest=view,
            plans=np.zeros((2, count), np.int64),
            first_choice=np.append(0, tried.cumsum()),
            choices=np.zeros(tried.sum(), np.int64),
            parts=np.zeros(count),
            least=np.full(count, np.inf),
            most=np.full(count, -np.inf),
        )
        sizes = []
        for trial in range(int(np.clip(CALLS // (2 * count), *TRIALS))):
            # In every other trial most stands agree, as a function may look far only where neighbours do.
            agreeing = rng.random(count) < trial % 2 * rng.choice([0.7, 1])
            trials.plans[0] = np.where(agreeing, trial // 2, rng.integers(choices)) % choices
            trials.plans[1] = (trials.plans[0] + rng.integers(1, np.maximum(choices, 2))) % choices
            far = int(local_kernels.far_reader(trials))
            self.refuse_failure(view)
            if far >= 0:
                raise InputError(
                    f"Local: the part of stand {self.ids[far]} in {self.name} changes with stands that aren't its "
                    "neighbours. Read plan only at `stand` and at its `neighbours`, and draw no random numbers."
                )
            sizes.append(np.abs(trials.parts).sum())
        calls = (len(self.neighbour) + count) * tried.mean()
        owner = np.repeat(np.arange(count), tried)
        for trial in range(int(np.clip(CALLS // calls, *TRIALS))):
            view.plan[:] = rng.integers(choices)
            trials.choices[:] = (rng.integers(choices)[owner] + np.arange(len(owner))) % choices[owner]
            local_kernels.climb(trials, (-1.0) ** trial)
            self.refuse_failure(view)
        self.floor = trials.least
        self.size = float(np.mean(sizes)) or 1.0
        self.least, self.most = _widened(float(trials.least.sum()), float(trials.most.sum()))
        self.can_vanish = self.least == 0 and _are_counts(np.append(trials.parts, trials.most))

    def refuse_failure(self, view: View) -> None:
        """Python is asked to fail in the same way, as it says why."""
        stand, view.failed_at[0] = int(view.failed_at[0]), -1
        if stand < 0:
            return
        around = slice(view.start[stand], view.start[stand + 1])
        data = view.data if self.function.has_columns else view.column
        try:
            with np.errstate(divide="raise"):
                found = self.function.function(stand, view.neighbour[around], view.edge[around], view.failed_on, data)
            why = f"it gives {found!r}, or fails when it is compiled"
        except Exception as error:
            why = f"{type(error).__name__}: {error}"
        raise InputError(
            f"Local: the function for {self.name} fails at stand {self.ids[stand]} ({why}). "
            "Keep each index within range, and return a finite number."
        )

    def spans(self, table: ScheduleTable) -> np.ndarray:
        return np.array([[self.least, self.most]])

    def magnitude(self, table: ScheduleTable) -> Magnitude:
        return Magnitude.of_unknown_sums(self.size)

    def part(self, board: Board, name: str, starts: Mapping[str, int]) -> Part:
        return _LocalPart(board, self, starts[name])

    def rows(self, shares: Shares) -> Rows:
        return Rows(shares, least=-np.inf)


def _are_counts(parts: np.ndarray) -> bool:
    """Whether all are multiples of the least, as where a function counts the breaches of a rule."""
    times = parts / parts[parts > 0].min(initial=np.inf)
    return bool(np.allclose(times, times.round(), 0, 1e-9))


def _widened(least: float, most: float) -> tuple[float, float]:
    """A climb may miss a stand's extreme, so the bounds give more room. One of 0 is taken to be meant."""
    room = (most - least) / 2
    return max(least - room, 0.0) if least >= 0 else least - room, min(most + room, 0.0) if most <= 0 else most + room


class _LocalPart(Part):
    whole = local_kernels.whole_local
    closer = local_kernels.bound_local
    change = local_kernels.change_local
    keep = local_kernels.keep_local
    also_for_regions = (local_kernels.enter_local,)
    cost = 2

    def __init__(self, board: Board, measure: Local, slot: int) -> None:
        count = len(measure.ids)
        place = np.full(count, -1, np.int64)
        place[board.map.stands] = np.arange(len(board.plan))
        work = LocalWork(
            board=board,
            slot=slot,
            function=measure.function,  # type: ignore[arg-type]
            forest=measure.view(),
            known=np.zeros(count),
            place=place,
            floor=measure.floor,
            affected=np.zeros(count + 2, np.int64),
            fresh=np.zeros(count),
            is_affected=np.zeros(count, bool),
        )
        super().__init__(work, range(slot, slot + 1))
        self.measure = measure

    def enter(self, region: Region) -> None:
        local_kernels.enter_local(self.work, region)

    def check(self) -> None:
        self.measure.refuse_failure(self.work.forest)
