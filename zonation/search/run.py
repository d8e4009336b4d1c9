"""One run of a search: its budget, its random numbers, what it has found and how it got there."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from functools import cached_property
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from zonation.adapters.context import SearchContext
from zonation.annealing.landscape import COMPILED_PACE, PYTHON_PACE
from zonation.checkpoints.checkpoint import Checkpoint, Saved, section, within
from zonation.checkpoints.migrations import saved_arrays, saved_tally
from zonation.checkpoints.saved_state import scored_again, taking_up
from zonation.errors import warn
from zonation.kernels.jit import COMPILING
from zonation.model.evaluation import Evaluation, evaluate_plans
from zonation.model.idle import idle_plans
from zonation.model.model import HasModel
from zonation.model.objectives import Objectives
from zonation.search.archive import Archive, Incumbent, feasible_penalty
from zonation.search.budget import Budget
from zonation.search.interrupts import gentle_ctrl_c
from zonation.search.run_state import RunState
from zonation.search.trail import Trail, extended, is_on_trail, trail_as_arrays, trail_from_arrays

MOST_HISTORY = 4000
Progress = Callable[[float, float], None]  # the share done, and the best feasible penalty so far, or infinity


def _now() -> float:
    return perf_counter() - COMPILING.seconds


class _Overdue(BaseException):
    """Ends a search that is well past its budget in the middle of a generation."""


class Run(SearchContext):
    """What a plug-in's `search(problem, run)` works with.

    Its public part is `generations()`, `evaluate(plans)`, `state(plan)`, `share_done`, `rng`, `seed`, `mode`,
    `objectives`, `population`, `mutation_rate`, `operators` and `start`.
    """

    def __init__(
        self,
        *,
        problem: HasModel | None,
        archive: Incumbent,
        budget: Budget,
        population: int | None,
        mutation_rate: float | None,
        operators: str,
        seed: int,
        workers: int,
        checkpoint: Checkpoint | None = None,
        progress: Progress | None = None,
    ) -> None:
        super().__init__()
        self.model = archive.model
        self.archive = archive
        self.context = self
        self.operators = operators
        self.problem = copy(problem)
        if self.problem is not None:  # so that the adapters which a plug-in makes of it know their search
            vars(self.problem)["context"] = self
        self.start = np.empty((0, self.model.schedules.width), np.int64)
        self.measured = 0
        self.unkept: dict[RunState, None] = {}
        self.budget = budget
        self.seed = seed
        self.workers: int = workers
        self.criteria: Objectives | None = archive.objectives if isinstance(archive, Archive) else None
        self.mode = "weighted" if self.criteria is None else "pareto"
        self.objectives = None if self.criteria is None else list(self.criteria.names)
        self.population = population
        self.mutation_rate = mutation_rate
        self.rng = np.random.default_rng(seed)
        self.generation = 0
        self.interrupted = False
        self.may_do_nothing = False  # whether the plan that cuts nothing competes with the algorithm's own
        self.is_given = False  # whether a user's function only returned its plans, and searched for none
        self.notes: list[str] = []  # for the result's account
        self.overruled: list[str] = []
        self.resumed: Saved = {}  # the algorithm's own part of a checkpoint
        self._checkpoint, self._progress = checkpoint, progress
        self._finished = False
        self._history: list[np.ndarray] = []
        self._spent: dict[int, int] = {}  # evaluations, by generation
        self.trail: Trail = {}
        self._stride = 1
        self._earlier = 0.0
        self._started = _now()
        self.is_resumed = bool(checkpoint and checkpoint.state)
        if checkpoint and checkpoint.state:
            with self.taking_up():
                self._restore(checkpoint)

    def start_clock(self) -> None:
        self._started = _now()

    def begin_from(self, plans: np.ndarray) -> None:
        """They are kept like any others that the run sees, so its result is no worse."""
        _, penalty, violation = self.measure(plans)
        self.unseeded = plans[np.lexsort((penalty, violation))]
        self.start = self.unseeded.astype(np.int64)

    @property
    def evaluations(self) -> int:
        """A plug-in may score a plan with an adapter and then hand it to the run. That counts once."""
        return max(self.measured, self.scored) + self.moves

    def most_effort(self, jobs: int, share: float) -> float:
        pace = PYTHON_PACE if self.model.is_slow else COMPILED_PACE * self.workers
        most = self.budget.evaluations
        return min(share * most, most - self.evaluations, share * pace * self.budget.seconds) / jobs

    def must_stop(self) -> bool:
        return self.seconds_left < self._finishing_seconds or (self.interrupted and not self._checkpoint)

    @property
    def _finishing_seconds(self) -> float:
        return min(self.archive.finishing_seconds, self.budget.seconds / 4)

    @property
    def seconds(self) -> float:
        return self._earlier + _now() - self._started

    @property
    def seconds_left(self) -> float:
        return self.budget.seconds - self.seconds

    @property
    def share_done(self) -> float:
        """From 0 to 1: of the generations, the time or the evaluations, whichever will end first."""
        return min(self.budget.share_of(self.generation, self.seconds, self.evaluations), 1.0)

    def is_on_time(self, generation: int, planned: int | None) -> bool:
        """Whether the clock leaves room for the planned generations, so that effort is counted rather than timed."""
        if not self.budget.is_timed:
            return True
        return planned is not None and self.seconds / self.budget.seconds < generation / planned + 0.02

    def plan_for(self, generations: float) -> Budget:
        """The budget, which is so many generations if the user has set no end."""
        self.budget = self.budget.or_generations(generations)
        return self.budget

    def generations(self, default: int = 500, state: Callable[[], Saved] | None = None) -> Iterator[int]:
        """Count from 1 until the budget is used up, or the user presses Ctrl-C.

        `default` is the count where the user set no limit. `state` returns arrays to put in checkpoints.
        """
        budget = self.plan_for(default)
        took, cost = 0.0, 0
        while self.generation < budget.generations and not (self.interrupted or self._finished):
            began, spent = self.seconds, self.evaluations
            if (
                self.generation
                and budget.share_of(0, began + took / 2 + self._finishing_seconds, spent + cost / 2) >= 1
            ):
                break
            yield self.generation + 1
            self.collect()
            self.generation += 1
            took, cost = self.seconds - began, self.evaluations - spent
            if self.generation % self._stride == 0:
                self._note()
            if self.criteria and self.archive.score[0] == 0 and is_on_trail(self.generation, self.generation):
                self.trail = extended(self.trail, self.generation, self.criteria.of(self.archive.values))
            if self._checkpoint and (self.interrupted or self._checkpoint.is_due()):
                self._save(self._checkpoint, state() if state else {})
            self.tell_progress()

    def tell_progress(self) -> None:
        if self._progress:
            penalty = feasible_penalty(self.archive.score)
            self._progress(self.share_done, min(penalty, self._idle_penalty) if self.may_do_nothing else penalty)

    @cached_property
    def idle(self) -> tuple[np.ndarray, np.ndarray]:
        """The plans that do nothing, and their values."""
        plans = idle_plans(self.model)
        return plans, self.model.measure(plans)

    @cached_property
    def _idle_penalty(self) -> float:
        values = self.idle[1]
        return float(self.model.goals.total(values)[self.model.limits.total(values) == 0].min(initial=np.inf))

    def overrule(self, what: str) -> None:
        """Tell the user, now and in the result, of a setting that is not used."""
        warn(what)
        self.notes.append(what)
        self.overruled.append(what)

    def finish(self) -> None:
        """Make this generation the last."""
        self._finished = True

    def evaluate(self, plans: Any) -> Evaluation:
        """Score one plan or a batch, like `Problem.evaluate`, and keep whatever belongs in the result."""
        found = evaluate_plans(self.model, plans, self.workers)
        self.measured += len(np.atleast_2d(found.values))
        obeying = ~np.atleast_2d(found.barred).any(axis=1)
        if obeying.any():
            self.keep(np.atleast_2d(found.genes)[obeying], np.atleast_2d(found.values)[obeying])
        self.stop_if_overdue()
        return found

    def state(self, plan: Any) -> RunState:
        """Like `Problem.state`. Each move that it prices counts as an evaluation, and the result gets its best plan."""
        self.measured += 1
        return RunState(self, plan)

    def collect(self) -> None:
        """Take the plans that states have passed."""
        states, self.unkept = self.unkept, {}
        for state in states:
            plans = state.take_plans()
            self.keep(plans, self.model.measure(plans, self.workers))

    def stop_if_overdue(self) -> None:
        if self.budget.share_of(0, self.seconds - 0.3, self.evaluations) > 1.05 and len(self.archive.plans):
            raise _Overdue

    def measure(self, plans: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The same for a matrix of allowed plans. Returns outcomes, penalties and violations."""
        values = self.model.measure(plans, self.workers)
        self.measured += len(plans)
        return values, *self.keep(plans, values)

    def keep(self, plans: np.ndarray, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        penalty, violation = self.model.goals.total(values), self.model.limits.total(values)
        self.archive.add(plans, values, penalty, violation)
        return penalty, violation

    def _note(self) -> None:
        if len(self.archive.plans):
            self._history.append(np.array([self.generation, self.seconds, *self.archive.leader]))
            self._spent[self.generation] = self.evaluations
        if len(self._history) > MOST_HISTORY:
            self._history, self._stride = self._history[::2], 2 * self._stride

    def history(self) -> pd.DataFrame:
        self._history = [row for row in self._history if row[0] != self.generation]
        self._note()
        rows = np.array(self._history)
        table = self.model.frame(rows[:, 2:])
        table.insert(0, "seconds", rows[:, 1].round(3))
        if self.budget.counts_evaluations:
            table.insert(0, "evaluations", [self._spent.get(int(generation), 0) for generation in rows[:, 0]])
        table.insert(0, "generation", rows[:, 0].astype(np.int64))
        return table.assign(violation=self.model.limits.total(rows[:, 2:])) if len(self.model.limits) else table

    def _save(self, checkpoint: Checkpoint, state: Saved) -> None:
        arrays = {"history": np.array(self._history)} | within("kept", self.archive.state()) | within("search", state)
        arrays |= trail_as_arrays(self.trail)
        counts = [self.generation, self._stride, self.seconds]
        tally = [self.measured, self.scored, self.moves]
        checkpoint.save(
            arrays, {"seed": self.seed, "counts": counts, "tally": tally, "rng": self.rng.bit_generator.state}
        )

    def _restore(self, checkpoint: Checkpoint) -> None:
        facts = checkpoint.facts
        state = saved_arrays(self.model, checkpoint.state)
        generation, stride, seconds = facts["counts"]
        if not (generation >= 0 and stride >= 1 and seconds >= 0):
            raise ValueError("its counts can't be right")
        self.generation = int(generation)
        self._stride = int(stride)
        self._earlier = float(seconds)
        self.measured, self.scored, self.moves = saved_tally(facts)
        self.rng.bit_generator.state = facts["rng"]
        plans, values = scored_again(self.model, state["kept.plans"], state["kept.values"], checkpoint.path)
        self.archive.restore(plans, values, state["kept.leader"])
        if len(rows := state["history"]):
            self._history = list(rows.reshape(len(rows), 2 + len(self.model.columns)))
        self.trail = trail_from_arrays(state, len(self.criteria or ()))
        self.resumed = section(state, "search")

    @contextmanager
    def taking_up(self) -> Iterator[Path]:
        """For an algorithm to read its part of the checkpoint in. What doesn't fit is refused as damage."""
        assert self._checkpoint is not None
        with taking_up(self._checkpoint.path):
            yield self._checkpoint.path

    @contextmanager
    def stopping_on_ctrl_c(self) -> Iterator[None]:
        """The first Ctrl-C lets the generation finish, so that the run can be resumed. A second stops at once."""

        def stop() -> None:
            self.interrupted = True

        try:
            with gentle_ctrl_c(stop):
                yield
        except KeyboardInterrupt:
            stop()
        except _Overdue:
            pass
