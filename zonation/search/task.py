"""A search, described fully enough to run here or in another process."""

from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from hashlib import sha256
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.annealing.local_search import annealer_kernels
from zonation.checkpoints.checkpoint import Checkpoint, fingerprint, plans_digest, probe
from zonation.errors import InputError, optional_step
from zonation.files.atomic import check_writable
from zonation.kernels.compiling import compile_all
from zonation.kernels.jit import Kernel
from zonation.limits import MAX_OBJECTIVES
from zonation.model.levels import Levels
from zonation.model.model import HasModel, Model
from zonation.model.objectives import Objectives
from zonation.search.algorithm import Algorithm, Search
from zonation.search.archive import Archive, Incumbent, Nearest
from zonation.search.budget import Budget
from zonation.search.ending import finish_routes, release_spare_reserve, tell_of_unused_operators, weigh_doing_nothing
from zonation.search.observers import Observed, is_observed, with_own_observers
from zonation.search.plugins import OwnAlgorithm, seeded_globals
from zonation.search.run import Progress, Run
from zonation.search.trail import Trail


@dataclass(frozen=True, kw_only=True)
class Found:
    plans: np.ndarray
    values: np.ndarray
    history: pd.DataFrame | None
    facts: dict[str, Any]
    interrupted: bool = False
    observed: Observed | None = None
    trail: Trail = field(default_factory=dict)


@dataclass(frozen=True, kw_only=True)
class Task:
    model: Model
    algorithm: Algorithm
    budget: Budget
    objectives: Objectives | None = None
    front_size: int = 0
    levels: Levels | None = None  # aims, and limits that the model can't hold
    start: np.ndarray | None = None  # a row for each plan
    problem: HasModel | None = None  # the user's own view of the model, to hand to a plug-in
    problem_name: str = ""  # where a comparison has several
    may_do_nothing: bool = True  # whether the plan that cuts nothing competes with the algorithm's own

    def __post_init__(self) -> None:
        if self.objectives is not None and len(self.objectives) > MAX_OBJECTIVES:
            raise InputError(
                f"objectives: there are {len(self.objectives):,}, over the limit of {MAX_OBJECTIVES} for a front. "
                "Name fewer, or don't split them by period."
            )

    def settings(self) -> dict[str, Any]:
        budget = self.budget.keywords()
        evaluations = budget.pop("evaluations")
        found = {"algorithm": self.algorithm.name, **budget, **self.algorithm.options()}
        found |= {"evaluations": evaluations} if evaluations else {}
        return found | ({} if self.objectives is None else {"objectives": self.objectives.names})

    def digest(self) -> str:
        """Changes with the settings, the start or a plug-in's text. It must stay the same from release to release."""
        parts = [self.settings(), None if self.start is None else self.start.tolist(), self.algorithm.identity]
        return sha256(repr(parts).encode()).hexdigest()

    def run_apart(self, seed: int, checkpoint: Checkpoint | None, progress: Progress) -> Found:
        """One of several runs, on one core. What a pymoo object observes comes back with the result."""
        if not (isinstance(self.algorithm, OwnAlgorithm) and is_observed(self.algorithm.given)):
            return self.run(seed, 1, checkpoint, progress)
        own = with_own_observers(self.algorithm.given)
        found = replace(self, algorithm=replace(self.algorithm, given=own)).run(seed, 1, checkpoint, progress)
        return replace(found, observed=Observed(own.callback, own.history))

    def run(
        self, seed: int, workers: int, checkpoint: Checkpoint | None = None, progress: Progress | None = None
    ) -> Found:
        model, archive = self.model, self._archive()
        run = Run(
            problem=self.problem,
            archive=archive,
            budget=self.budget,
            **self.algorithm.options(),
            seed=seed,
            workers=workers,
            checkpoint=checkpoint,
            progress=progress,
        )
        run.may_do_nothing = self.may_do_nothing and self.levels is None
        with seeded_globals(seed) if self.algorithm.is_users else nullcontext():
            search = self.prepare()
            run.start_clock()
            with run.stopping_on_ctrl_c():
                if self.start is not None:
                    run.begin_from(self.start)
                if len(model.genome):
                    search(run)
                else:
                    run.measure(model.genome.fixed[None])
        if not len(archive.plans):
            raise KeyboardInterrupt
        if self.may_do_nothing and not run.is_given:
            with optional_step("The trial of the plan that cuts nothing"):
                weigh_doing_nothing(run)
        if not run.is_given:
            with optional_step("The release of reserve that nothing rewards"):
                release_spare_reserve(archive)
            with optional_step("The last look at the routes"):
                finish_routes(archive)
        archive.finish()
        facts = {"settings": self.settings() | {"workers": workers}, "seed": seed, "seconds": run.seconds}
        facts |= {"generations": run.generation, "status": "interrupted" if run.interrupted else "finished"}
        facts |= {"evaluations": run.evaluations, "moves": run.moves}
        if run.operators == "forest" and not self.algorithm.anneals:
            tell_of_unused_operators(run, self.algorithm.name)
        facts |= {key: lines for key, lines in {"notes": run.notes, "overruled": run.overruled}.items() if lines}
        return Found(
            plans=archive.plans,
            values=archive.values,
            history=run.history(),
            facts=facts,
            interrupted=run.interrupted,
            trail=run.trail,
        )

    def _archive(self) -> Incumbent:
        if self.objectives is not None:
            return Archive(self.model, self.objectives, self.front_size)
        return Nearest(self.model, self.levels) if self.levels else Incumbent(self.model)

    def kernels(self) -> list[Kernel]:
        anneals = self.algorithm.anneals or self.algorithm.operators == "forest"
        own = self.algorithm.kernels(self.model)
        return [*self.model.kernels(), *(annealer_kernels(self.model) if anneals else ()), *own]

    def prepare(self) -> Search:
        """Import and compile what the search and its report need, before its clock starts."""
        search = self.algorithm.load()
        compile_all(self.kernels())
        self.model.measure(self.model.genome.fixed[None])
        return search


def checkpoint_for(tasks: Mapping[str, Task], folder: Path, resume: bool, repeated: bool, compared: bool) -> Checkpoint:
    check_writable(folder)
    first = next(iter(tasks.values()))
    settings = first.settings() | {"problem": fingerprint(first.model), "choice of runs": repeated}
    settings |= {"start": plans_digest(first.start), "front size": first.front_size or None}
    objectives = (task.objectives for task in tasks.values() if task.objectives is not None)
    settings["direction of an objective"] = [one.terms.over.tolist() for one in objectives]
    if compared:
        settings["list of algorithms"] = [f"{label}:{task.digest()}" for label, task in tasks.items()]
    if len(problems := {task.problem_name: task.model for task in tasks.values()}) > 1:
        settings["list of problems"] = [fingerprint(model, rough=True) for model in problems.values()]
    own = {label: task.algorithm.contents for label, task in tasks.items()}
    return Checkpoint(
        folder, settings, probe(first.model), resume, algorithms=own, rough=fingerprint(first.model, True)
    )
