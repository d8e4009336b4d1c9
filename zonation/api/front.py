"""A set of plans that trade the objectives off against each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from zonation.api.problem import Problem, problem_of
from zonation.api.result import Interrupted, Result, as_fields
from zonation.decide.requirements import Requirement, as_constraints, meeting
from zonation.decide.weight_ranges import weight_ranges
from zonation.errors import InputError
from zonation.report.folder import save
from zonation.report.notebook import front_html
from zonation.results.records import FrontRecord
from zonation.results.store import load_record
from zonation.search.launch import run_once
from zonation.search.run import Options, Progress
from zonation.search.task import Task

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes

REFINING_GENERATIONS = 60  # about a third of a default `solve`, as the picked plan is a good start


@dataclass(eq=False, repr=False, kw_only=True)
class Front(FrontRecord):
    """What `pareto` returns. Plans are numbered from 1, by their penalty under the problem's own weights.

    If no plan met the hard limits, it holds only the least-violating one, and `feasible` is false.
    """

    problem: Problem

    def save(self, folder: str | PathLike[str], *, force: bool = False, excel: bool = False) -> Path:
        """Write the result folder. One that holds results is replaced only with `force`."""
        return save(self, Path(folder), force, excel)

    def to_geodataframe(self) -> "GeoDataFrame":
        """The stands, with the share of the plans in which each is reserve."""
        from zonation.report.gis import frequency_layer  # GeoPandas is slow to import

        return frequency_layer(self)

    def plan(self, plan_id: int) -> Result:
        """The plan with this id."""
        return Result(**as_fields(super().plan(plan_id), self.problem))

    def pick(
        self,
        weights: Mapping[str, float] | None = None,
        require: str | Sequence[str] = (),
        *,
        refine: bool = False,
        seed: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
        progress: Progress | None = None,
    ) -> Result:
        """The plan with the lowest penalty for these weights, among those within limits such as "npv>=8e6".

        Weights are as in `Problem.with_weights`. Ties go to the lowest id. Raises NoPlanError if no plan meets
        the limits. `refine` then anneals the plan for these weights, within the same limits.
        """
        problem, require = self.problem.with_weights(weights or {}), [require] if isinstance(require, str) else require
        model = problem.model
        if not len(model.goals):
            raise InputError("This problem has no goals to weigh. Choose a plan of the front by its id.")
        table = self.aims.table(model, self.values)
        requirements = [Requirement(text, model, table) for text in require]
        rows = np.flatnonzero(meeting(requirements, len(self)))
        best = int(table["penalty"].to_numpy()[rows].argmin())
        picked = Result(**as_fields(self.plan(rows[best] + 1).with_facts(require=list(require)), problem))
        picked.history, picked.weight_ranges = None, weight_ranges(model, self.values[rows], rows + 1, best)
        if not refine:
            return picked
        options = Options(generations=None if time_limit else REFINING_GENERATIONS, time_limit=time_limit)
        task = Task(
            model=as_constraints(model, requirements),
            algorithm="polish",
            options=options,
            start=self.genes[[rows[best]]],
        )
        found = run_once(task, self.seed if seed is None else seed, workers, progress=progress)
        table = self.aims.table(model, found.values)
        refined = picked.with_facts(refined_from=picked.facts["plan_id"], penalty_before=picked.penalty)
        if all(Requirement(text, model, table).met[0] for text in require):  # summed deviations weren't held
            facts = found.facts | {name: refined.facts[name] for name in ("require", "refined_from", "penalty_before")}
            refined = replace(refined, genes=found.plans[0], values=found.values[0], facts=facts, history=found.history)
        if found.interrupted:
            raise Interrupted(refined)
        return refined

    def plot(
        self, kind: str = "scatter", ax: "Axes | None" = None, *, x: str | None = None, y: str | None = None
    ) -> "Axes":
        """Draw "scatter" (of the columns `x` and `y`), "parallel", "frequency" or "history"."""
        from zonation.report.figures import plot  # so is Matplotlib

        return plot(self, kind, ax, x, y)

    def _repr_html_(self) -> str:
        return front_html(self)


def load_result(folder: str | PathLike[str]) -> Result | Front:
    """Open a result folder, wherever it now lies and whatever has become of its inputs."""
    record = load_record(Path(folder))
    return (Front if isinstance(record, FrontRecord) else Result)(**as_fields(record, problem_of(record.model)))
