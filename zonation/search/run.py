"""One run of a search: its budget, its random numbers, what it has found and how it got there."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass
from pathlib import Path
from time import perf_counter
from typing import Any

import numpy as np
import pandas as pd

from zonation.adapters.host import Host
from zonation.annealing.landscape import COMPILED_PACE, PYTHON_PACE
from zonation.errors import warn
from zonation.model.evaluation import Evaluation, evaluate_plans
from zonation.model.model import HasModel
from zonation.model.objectives import Objectives
from zonation.search.archive import Archive, Incumbent
from zonation.search.checkpoint import Checkpoint, State, section, within
from zonation.search.interrupts import gentle_ctrl_c
from zonation.search.saved_state import scored_again, taking_up, widened

MOST_HISTORY = 4000
Progress = Callable[[float, float], None]  # the share done, and the best penalty so far


@dataclass(frozen=True, kw_only=True)
class Options:
    """Each is None where the algorithm is to choose."""

    generations: int | None = None
    time_limit: float | None = None
    population: int | None = None
    mutation_rate: float | None = None
    operators: str = "plain"
    evaluations: int | None = None  # of whole plans and of the local search's moves together

    def __post_init__(self) -> None:
        for name, value in vars(self).items():  # a float32 would round every clock reading that it is added to
            object.__setattr__(self, name, value.item() if isinstance(value, np.generic) else value)


class _Overdue(BaseException):
    """Ends a search that is well past its budget in the middle of a generation."""


class Run(Host):
    """What a plug-in's `search(problem, run)` works with.

    Its public part is `generations()`, `evaluate(plans)`, `rng`, `seed`, `mode`, `objectives`, `population`,
    `mutation_rate`, `operators` and `start`.
    """

    def __init__(
        self,
        *,
        problem: HasModel | None,
        archive: Incumbent,
        options: Options,
        seed: int,
        workers: int,
        checkpoint: Checkpoint | None = None,
        progress: Progress | None = None,
    ) -> None:
        super().__init__()
        self.model, self.archive, self.host, self.operators = archive.model, archive, self, options.operators
        self.problem = copy(problem)
        if self.problem is not None:  # so that the adapters which a plug-in makes of it know their search
            vars(self.problem)["host"] = self
        self.start = np.empty((0, len(self.model.forest)), np.int64)
        self.measured = 0
        self.options, self.seed = options, seed
        self.workers: int = workers
        self.aims: Objectives | None = archive.objectives if isinstance(archive, Archive) else None
        self.mode = "weighted" if self.aims is None else "pareto"
        self.objectives = None if self.aims is None else list(self.aims.names)
        self.population, self.mutation_rate = options.population, options.mutation_rate
        self.rng = np.random.default_rng(seed)
        self.generation, self.interrupted = 0, False
        self.is_given = False  # whether a user's function only returned its plans, and searched for none
        self.notes: list[str] = []  # for the result's account
        self.overruled: list[str] = []
        self.resumed: State = {}  # the algorithm's own part of a checkpoint
        self._checkpoint, self._progress = checkpoint, progress
        self._limit, self._finished = options.generations, False
        self._history: list[np.ndarray] = []
        self._spent: dict[int, int] = {}  # evaluations, by generation
        self._stride, self._earlier, self._started = 1, 0.0, perf_counter()
        self.is_resumed = bool(checkpoint and checkpoint.state)
        if checkpoint and checkpoint.state:
            with self.taking_up():
                self._restore(checkpoint)

    def start_clock(self) -> None:
        self._started = perf_counter()

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        began = perf_counter()
        yield
        self._started += perf_counter() - began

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
        pace = PYTHON_PACE if self.model.functions else COMPILED_PACE * self.workers
        budget = self.options.evaluations or np.inf
        return min(share * budget, budget - self.evaluations, share * pace * (self.options.time_limit or np.inf)) / jobs

    def must_stop(self) -> bool:
        return self.seconds_left < self._finishing_seconds or (self.interrupted and not self._checkpoint)

    @property
    def _finishing_seconds(self) -> float:
        return min(self.archive.finishing_seconds, (self.options.time_limit or np.inf) / 4)

    @property
    def seconds(self) -> float:
        return self._earlier + perf_counter() - self._started

    @property
    def seconds_left(self) -> float:
        return (self.options.time_limit or np.inf) - self.seconds

    @property
    def share_done(self) -> float:
        budgets = self._limit, self.options.time_limit, self.options.evaluations
        spent = self.generation, self.seconds, self.evaluations
        return min(max(part / (whole or np.inf) for part, whole in zip(spent, budgets, strict=True)), 1.0)

    def planned(self, default: int) -> int | None:
        """The generations to make, or None if only the clock or the evaluations end the run."""
        if self._limit is None and self.options.time_limit is None and self.options.evaluations is None:
            self._limit = default
        return self._limit

    def generations(self, default: int = 500, state: Callable[[], State] | None = None) -> Iterator[int]:
        """Count from 1 until the generations or the time are used up, or the user presses Ctrl-C.

        `default` is the count where the user set no limit. `state` returns arrays to put in checkpoints.
        """
        limit, deadline = self.planned(default) or np.inf, self.options.time_limit or np.inf
        took, cost = 0.0, 0
        while self.generation < limit and not (self.interrupted or self._finished):
            began, spent = self.seconds, self.evaluations
            late = began + took / 2 + self._finishing_seconds >= deadline
            if self.generation and (late or spent + cost / 2 >= (self.options.evaluations or np.inf)):
                break
            yield self.generation + 1
            self.generation += 1
            took, cost = self.seconds - began, self.evaluations - spent
            if self.generation % self._stride == 0:
                self._note()
            if self._checkpoint and (self.interrupted or self._checkpoint.is_due()):
                self._save(self._checkpoint, state() if state else {})
            if self._progress:
                self._progress(self.share_done, self.archive.score[1])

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

    def stop_if_overdue(self) -> None:
        late = self.seconds > 1.05 * (self.options.time_limit or np.inf) + 0.3
        if (late or self.evaluations > 1.05 * (self.options.evaluations or np.inf)) and len(self.archive.plans):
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
        if self.options.evaluations:
            table.insert(0, "evaluations", [self._spent.get(int(generation), 0) for generation in rows[:, 0]])
        table.insert(0, "generation", rows[:, 0].astype(np.int64))
        return table.assign(violation=self.model.limits.total(rows[:, 2:])) if len(self.model.limits) else table

    def _save(self, checkpoint: Checkpoint, state: State) -> None:
        arrays = {"history": np.array(self._history)} | within("kept", self.archive.state()) | within("search", state)
        counts = [self.generation, self._stride, self.seconds]
        tally = [self.measured, self.scored, self.moves]
        checkpoint.save(
            arrays, {"seed": self.seed, "counts": counts, "tally": tally, "rng": self.rng.bit_generator.state}
        )

    def _restore(self, checkpoint: Checkpoint) -> None:
        facts, state = checkpoint.facts, checkpoint.state
        generation, stride, seconds = facts["counts"]
        if not (generation >= 0 and stride >= 1 and seconds >= 0):
            raise ValueError("its counts can't be right")
        self.generation, self._stride, self._earlier = int(generation), int(stride), float(seconds)
        self.measured, self.scored, self.moves = map(int, facts.get("tally", (0, 0, 0)))
        self.rng.bit_generator.state = facts["rng"]
        plans, values = scored_again(self.model, state["kept.plans"], state["kept.values"], checkpoint.path)
        self.archive.restore(plans, values, widened(self.model, state["kept.leader"]))
        if len(rows := state["history"]):
            rows = np.hstack([rows[:, :2], widened(self.model, rows[:, 2:])])
            self._history = list(rows.reshape(len(rows), 2 + len(self.model.columns)))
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
