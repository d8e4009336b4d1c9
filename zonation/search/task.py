"""A search, described fully enough to run here or in another process."""

from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import asdict, dataclass, replace
from hashlib import sha256
from math import isfinite
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from zonation.adapters import genetics
from zonation.annealing.local_search import compile_annealer
from zonation.errors import InputError, optional_step, suggest
from zonation.files.atomic import check_writable
from zonation.limits import MAX_OBJECTIVES
from zonation.model.levels import Levels
from zonation.model.model import HasModel, Model
from zonation.model.objectives import Objectives
from zonation.search.anneal import anneal, polish
from zonation.search.archive import Archive, Incumbent, Nearest
from zonation.search.checkpoint import Checkpoint, fingerprint, plans_digest, probe
from zonation.search.ending import release_spare_reserve, tell_of_unused_operators, weigh_doing_nothing
from zonation.search.ga import thesis_ga
from zonation.search.observers import Observed, is_observed, with_own_observers
from zonation.search.plugins import PluginFile, run_function, seeded_globals
from zonation.search.pursuit import pursue
from zonation.search.run import Options, Progress, Run

FOR_A_PLAN = ("anneal", "ga")
FOR_A_FRONT = ("memetic", "seeds", "nsga2", "nsga3", "sms-emoa", "moead", "spea2")
_ANNEALING = ("anneal", "polish", "pursue", "memetic", "seeds")


@dataclass(frozen=True, kw_only=True)
class Found:
    plans: np.ndarray
    values: np.ndarray
    history: pd.DataFrame | None
    facts: dict[str, Any]
    interrupted: bool = False
    observed: Observed | None = None


@dataclass(frozen=True, kw_only=True)
class Task:
    model: Model
    algorithm: Any  # a name, a PluginFile, a function or a pymoo algorithm
    options: Options
    objectives: Objectives | None = None
    front_size: int = 0
    levels: Levels | None = None  # aims, and limits that the model can't hold
    start: np.ndarray | None = None  # a row for each plan
    problem: HasModel | None = None  # the user's own view of the model, to hand to a plug-in
    may_do_nothing: bool = True  # whether the plan that cuts nothing competes with the algorithm's own

    def __post_init__(self) -> None:
        options = self.options
        rate = genetics.MUTATION_RATE if options.mutation_rate is None else options.mutation_rate
        genetics.check_settings(genetics.POPULATION if options.population is None else options.population, rate)
        check_count("generations", options.generations)
        check_count("evaluations", options.evaluations)
        check_seconds(options.time_limit)
        if options.operators == "forest" and options.mutation_rate is not None:
            raise InputError("Forest operators have no mutation rate. Leave it out, or choose plain ones.")
        if self.objectives is not None and len(self.objectives) > MAX_OBJECTIVES:
            raise InputError(
                f"objectives: there are {len(self.objectives):,}, over the limit of {MAX_OBJECTIVES} for a front. "
                "Name fewer, or don't split them by period."
            )
        if self.algorithm in _ANNEALING and options.mutation_rate is not None:
            raise InputError(f"{self.name} has no mutation rate. Leave it out, or choose the algorithm ga or nsga2.")
        if self.algorithm == "anneal" and options.population is not None:
            raise InputError("anneal has no population. Leave it out, or choose the algorithm ga.")

    @property
    def name(self) -> str:
        return algorithm_name(self.algorithm)

    def settings(self) -> dict[str, Any]:
        objectives = {} if self.objectives is None else {"objectives": self.objectives.names}
        options = {name: value for name, value in asdict(self.options).items() if value or name != "evaluations"}
        return {"algorithm": self.name, **options, **objectives}

    def digest(self) -> str:
        """Changes with the settings, the start or a plug-in's text. It must stay the same from release to release."""
        algorithm = self.algorithm
        own = ("PluginFile", vars(algorithm)) if isinstance(algorithm, PluginFile) else self.name
        parts = [self.settings(), None if self.start is None else self.start.tolist(), own]
        return sha256(repr(parts).encode()).hexdigest()

    def checkpoint(
        self,
        folder: Path,
        seed: int | None,
        resume: bool,
        repeated: bool = False,
        compared: Mapping[str, "Task"] | None = None,
    ) -> Checkpoint:
        check_writable(folder)
        tasks = compared or {self.name: self}
        settings = self.settings() | {"problem": fingerprint(self.model), "choice of runs": repeated}
        settings |= {"start": plans_digest(self.start), "front size": self.front_size or None}
        aims = (task.objectives for task in tasks.values() if task.objectives is not None)
        settings["direction of an objective"] = [one.terms.over.tolist() for one in aims]
        if compared:
            settings["list of algorithms"] = [f"{label}:{task.digest()}" for label, task in compared.items()]
        own = {label: task.algorithm for label, task in tasks.items()}
        own = {label: one.source.splitlines() if isinstance(one, PluginFile) else one for label, one in own.items()}
        checkpoint = Checkpoint(folder, settings, probe(self.model), resume, algorithms=own)
        if checkpoint.facts and seed not in (None, checkpoint.facts["seed"]):
            raise InputError(f"{folder}: was saved with the seed {checkpoint.facts['seed']}. Give that seed, or none.")
        return checkpoint

    def run_apart(self, seed: int, checkpoint: Checkpoint | None, progress: Progress) -> Found:
        """One of several runs, on one core. What a pymoo object observes comes back with the result."""
        if not is_observed(self.algorithm):
            return self.run(seed, 1, checkpoint, progress)
        own = with_own_observers(self.algorithm)
        found = replace(self, algorithm=own).run(seed, 1, checkpoint, progress)
        return replace(found, observed=Observed(own.callback, own.history))

    def run(
        self, seed: int, workers: int, checkpoint: Checkpoint | None = None, progress: Progress | None = None
    ) -> Found:
        model, archive = self.model, self._archive()
        run = Run(
            problem=self.problem,
            archive=archive,
            options=self.options,
            seed=seed,
            workers=workers,
            checkpoint=checkpoint,
            progress=progress,
        )
        with nullcontext() if isinstance(self.algorithm, str) else seeded_globals(seed):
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
        archive.finish()
        facts = {"settings": self.settings() | {"workers": workers}, "seed": seed, "seconds": run.seconds}
        facts |= {"generations": run.generation, "status": "interrupted" if run.interrupted else "finished"}
        facts |= {"evaluations": run.evaluations, "moves": run.moves}
        if self.options.operators == "forest" and self.algorithm not in _ANNEALING:
            tell_of_unused_operators(run, self.name)
        facts |= {key: lines for key, lines in {"notes": run.notes, "overruled": run.overruled}.items() if lines}
        return Found(
            plans=archive.plans, values=archive.values, history=run.history(), facts=facts, interrupted=run.interrupted
        )

    def _archive(self) -> Incumbent:
        if self.objectives is not None:
            return Archive(self.model, self.objectives, self.front_size)
        return Nearest(self.model, self.levels) if self.levels else Incumbent(self.model)

    def prepare(self) -> Callable[[Run], None]:
        """Import and compile what the search needs, before its clock starts."""
        model, algorithm = self.model, self.algorithm
        model.measure(model.genome.fixed[None], 1)
        if algorithm in _ANNEALING or self.options.operators == "forest":
            compile_annealer(model)
        if algorithm in ("anneal", "polish", "pursue", "ga"):
            return {"anneal": anneal, "polish": polish, "pursue": pursue, "ga": thesis_ga}[algorithm]
        from zonation.search import memetic, pymoo_run, stock  # pymoo is slow to import

        if algorithm in ("memetic", "seeds"):
            return memetic.memetic if algorithm == "memetic" else memetic.seeds_only
        if isinstance(algorithm, str):
            return lambda run: pymoo_run.run_pymoo(run, stock.STOCK[algorithm](run))
        own = algorithm.load() if isinstance(algorithm, PluginFile) else algorithm

        def search(run: Run) -> None:
            try:
                (pymoo_run.run_object if isinstance(own, stock.Algorithm) else run_function)(run, own)
            except Exception as error:
                if isinstance(algorithm, PluginFile):
                    raise algorithm.failure(error) from error
                raise

        return search


def algorithm_name(algorithm: Any) -> str:
    if isinstance(algorithm, PluginFile):
        return Path(algorithm.path).name
    return algorithm if isinstance(algorithm, str) else getattr(algorithm, "__name__", type(algorithm).__name__)


def choose_algorithm(given: Any, names: tuple[str, ...]) -> Any:
    if isinstance(given, PluginFile):
        return given
    if not isinstance(given, str | Path):
        if isinstance(given, type) or not (callable(given) or hasattr(given, "setup")):
            raise InputError(f"algorithm: {given!r} is not a name, a path, a function or a pymoo algorithm object.")
        return given
    if isinstance(given, Path) or given.lower().endswith(".py"):
        return PluginFile.read(Path(given))
    for name in (*names, *FOR_A_PLAN, *FOR_A_FRONT):
        if _spelling(name) == _spelling(given):
            if name not in names:
                command = "solve" if name in FOR_A_PLAN else "pareto"
                raise InputError(f"algorithm: {name} is for `{command}`. Here choose from: {', '.join(names)}.")
            return name
    raise InputError(f"algorithm: {given!r} is unknown. {suggest(given, names)} A plug-in's name ends in .py.")


def _spelling(name: str) -> str:
    return "".join(filter(str.isalnum, name.lower())).replace("iii", "3").replace("ii", "2")


def check_count(name: str, count: int | None, least: int = 1) -> None:
    if count is not None and not (isinstance(count, int | np.integer) and least <= count < 2**63):
        raise InputError(f"{name}: {count!r} is out of range. Give a whole number, {least} or more.")


def check_seconds(seconds: float | None) -> None:
    if seconds is not None and not (isfinite(seconds) and seconds > 0):
        raise InputError(f"time limit: {seconds!r} is out of range. Give seconds, more than 0.")
