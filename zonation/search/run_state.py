"""The State of a plug-in's search. Its moves count against the budget, and its plans reach the result."""

from typing import Any, Protocol

import numpy as np

from zonation.kernels.pricing import BARRED, PENALTY, VIOLATION
from zonation.model.model import Model
from zonation.model.state import State
from zonation.schedules.schedule_table import GENE

MOVES_A_LOOK = 16  # at the clock and the budget
CELLS_HELD = 1_000_000  # of the plans that wait for a front's archive


class Keeper(Protocol):
    """The run."""

    model: Model
    mode: str
    moves: int
    unkept: dict["RunState", None]  # the states that have plans for it

    def collect(self) -> None: ...

    def stop_if_overdue(self) -> None: ...


class RunState(State):
    """A search for one plan needs only the best that it passes. A search for a front needs them all."""

    def __init__(self, run: Keeper, plan: Any) -> None:
        super().__init__(run.model, plan)
        self._run = run
        self._plan = self._pricing.whole_plan
        self._best = self._plan.astype(GENE)
        self._score = (np.inf, np.inf)
        self._since_best: list[Any] = []  # the stands that have moved, so that a new best needs no full copy
        self._held: list[np.ndarray] = []
        self._next_look = 0
        self._was_priced = True
        self._applied([])
        run.collect()

    def __copy__(self) -> "RunState":
        return RunState(self._run, self._plan)

    def take_plans(self) -> np.ndarray:
        plans = np.array(self._held)
        self._held = []
        return plans

    def _priced(self, moves: int) -> None:
        run = self._run
        run.moves += moves
        self._was_priced = True
        if run.moves >= self._next_look:
            self._next_look = run.moves + MOVES_A_LOOK
            run.stop_if_overdue()

    def _applied(self, stands: Any) -> None:
        figures = self._figures
        if len(self._since_best) < len(self._plan):
            self._since_best.append(stands)
        if not figures[BARRED]:
            score = figures[VIOLATION], figures[PENALTY]
            if score < self._score or (self._run.mode == "pareto" and not score[0]):
                self._hold(score)
        if not self._was_priced:  # or else its price has been counted
            self._priced(1)
        self._was_priced = False

    def _hold(self, score: tuple[float, float]) -> None:
        if len(self._since_best) * 20 > len(self._plan) or len(self._live.board.extra):
            self._best[:] = self._plan
        else:
            for stands in self._since_best:
                self._best[stands] = self._plan[stands]
        self._since_best.clear()
        self._score = min(score, self._score)
        self._run.unkept[self] = None
        if self._run.mode == "weighted":
            self._held = [self._best]
        else:
            self._held.append(self._best.copy())
            if len(self._held) >= min(CELLS_HELD / len(self._plan), 1000):
                self._run.collect()
