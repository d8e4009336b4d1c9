"""A set of plans that trade the objectives off against each other."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from zonation.api.notebook_progress import in_notebook
from zonation.api.own_functions import with_functions
from zonation.api.problem import Problem, problem_of
from zonation.api.result import Interrupted, Result, as_fields
from zonation.decide.choice import Choice
from zonation.decide.interview import QUESTIONS, Interview
from zonation.decide.requirements import listed
from zonation.decide.weight_cloud import weight_cloud
from zonation.decide.weight_ranges import weight_ranges
from zonation.errors import InputError
from zonation.model.assemble import changed
from zonation.report.folder import save
from zonation.report.notebook import front_html
from zonation.results.records import FrontRecord
from zonation.results.store import load_record
from zonation.search.budget import Budget, check_count
from zonation.search.launch import Launch
from zonation.search.run import Progress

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

    @property
    def aims(self) -> Any:
        """Another name for `criteria`."""
        return self.criteria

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
        aim: Mapping[str, float] | None = None,
        refine: bool = False,
        seed: int | None = None,
        time_limit: float | None = None,
        workers: int | None = None,
        progress: Progress | None = None,
    ) -> Result:
        """The plan with the lowest penalty for these weights, among those within limits such as "npv>=8e6".

        Weights are as in `Problem.with_weights`. With `aim`, a value for each of some outcomes, it is the plan that
        comes nearest to those values or passes them furthest, and the weights only break ties. Ties go to the lowest
        id. Raises NoPlanError if no plan meets the limits. `refine` then searches on from the plan, for the same
        weights or aims and within the same limits.
        """
        problem = self.problem.with_weights(weights or {})
        if not (len(problem.model.goals) or aim):
            raise InputError("This problem has no goals to weigh. Give aims, or choose a plan of the front by its id.")
        choice = Choice(problem.model, self.criteria, self.values, listed(require), aim or {})
        rows = choice.within(self.values)
        best = choice.best(self.values[rows])
        picked = self._taken(rows[best], problem, **choice.facts(self.values[rows[best]]))
        if not aim:
            picked.weight_ranges = weight_ranges(problem.model, self.values[rows], rows + 1, best)
        if not refine:
            return picked
        budget = Budget.of(time_limit=time_limit).or_generations(REFINING_GENERATIONS)
        with in_notebook(progress, "Refining", problem.model) as told:
            launch = Launch(seed=self.seed if seed is None else seed, workers=workers, progress=told)
            found = launch.once(choice.search(self.genes[[rows[best]]], budget))
        facts = found.facts | choice.facts(found.values[0])
        facts |= {"refined_from": picked.facts["plan_id"], "penalty_before": picked.penalty}
        refined = replace(picked, genes=found.plans[0], values=found.values[0], facts=facts, history=found.history)
        if found.interrupted:
            raise Interrupted(refined)
        return refined

    def ask(
        self, prefer: Callable[[Result, Result], Any], questions: int = QUESTIONS, *, require: str | Sequence[str] = ()
    ) -> Result:
        """Find a plan by asking which of two is better, among those within the limits.

        `prefer(a, b)` gets two Results. It returns the better, or None if it can't say, or "undo" to take back the last
        answer, or "stop". The questions end early once no answer could change the choice. The result's `preferences`
        has the weights that explain the answers, and how sure they are; its `problem` has those weights.
        """
        check_count("questions", questions)
        if not callable(prefer):
            raise InputError("prefer: give a function that takes two plans and returns the better one.")
        choice = Choice(self.model, self.criteria, self.values, listed(require), {})
        rows, cloud = choice.within(self.values), weight_cloud(self.model, self.criteria, self.values)
        interview, stopped = Interview(cloud, self.values[rows]), False
        try:
            while len(interview.answers) < questions and (pair := interview.question()):
                a, b = (self._taken(rows[one], self.problem, question=len(interview.answers) + 1) for one in pair)
                answer = prefer(a, b)
                if isinstance(answer, str) and answer in ("undo", "stop"):
                    if answer == "stop":
                        break
                    interview.undo()
                else:
                    interview.answer(pair, _place_of(answer, a, b))
        except KeyboardInterrupt:
            stopped = True
        best, preferences = interview.conclusion()
        problem = problem_of(changed(self.model, goals=self.problem.goals | cloud.goals_for(preferences["weights"])))
        result = self._taken(rows[best], problem, **choice.facts(self.values[rows[best]]), preferences=preferences)
        if stopped:
            raise Interrupted(result)
        return result

    def _taken(self, row: int, problem: Problem, **facts: Any) -> Result:
        return replace(Result(**as_fields(self.plan(row + 1).with_facts(**facts), problem)), history=None)

    def plot(
        self, kind: str = "scatter", ax: "Axes | None" = None, *, x: str | None = None, y: str | None = None
    ) -> "Axes":
        """Draw "scatter" (of the columns `x` and `y`), "parallel", "frequency" or "history", its hypervolume."""
        from zonation.report.figures import plot  # so is Matplotlib

        return plot(self, kind, ax, x, y)

    def _repr_html_(self) -> str:
        return front_html(self)


def _place_of(answer: Any, a: Result, b: Result) -> int | None:
    if answer is None:
        return None
    for place, shown in enumerate((a, b)):
        if isinstance(answer, Result) and np.array_equal(answer.plan, shown.plan):
            return place
    raise InputError(f'prefer: returned {answer!r}. Return one of the two plans, None, "undo" or "stop".')


def load_result(
    folder: str | PathLike[str], *, functions: Mapping[str, Any] | str | PathLike[str] | None = None
) -> Result | Front:
    """Open a result folder, wherever it now lies and whatever has become of its inputs.

    A folder holds the figures of your own goals, but never their code. To score or search for new plans, give
    `functions`: each function or `Local` by its outcome's name, or the path of a Python file that defines those names.
    """
    record = load_record(Path(folder))
    if functions is not None:
        record = with_functions(record, functions)
    return (Front if isinstance(record, FrontRecord) else Result)(**as_fields(record, problem_of(record.model)))
