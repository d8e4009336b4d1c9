"""Keep what a bare pymoo or DEAP run finds, and turn it into a Result or a Front."""

from collections.abc import Sequence
from copy import copy
from time import perf_counter
from typing import Any

import numpy as np

from zonation.adapters.scorer import Scorer
from zonation.api.front import Front
from zonation.api.problem import Problem, model_of, problem_of
from zonation.api.result import Result
from zonation.api.solve import as_front, as_result, most_plans
from zonation.api.starts import start_plans
from zonation.errors import InputError
from zonation.search import archive
from zonation.search.task import Found


class Archive:
    """The best plan of all that it sees and, in "pareto" `mode`, their front. The arguments are those of `pareto`.

    Give it to pymoo as ``minimize(..., archive=archive)``, or to DEAP as ``halloffame=archive``. Or `add` plans.
    """

    def __init__(
        self,
        problem: Problem,
        mode: str = "pareto",
        *,
        objectives: Sequence[str] | None = None,
        per_period: bool = False,
        front_size: int | None = None,
    ) -> None:
        model_of(problem)
        self._scorer = scorer = Scorer(problem, mode, objectives, per_period, None)
        model, criteria = scorer.model, scorer.objectives
        self._problem, self._best = problem if model is problem.model else problem_of(model), archive.Incumbent(model)
        self._front = None if criteria is None else archive.Archive(model, criteria, most_plans(model, front_size))
        self._began = self._last = perf_counter()

    def __deepcopy__(self, memo: dict) -> "Archive":
        return self  # pymoo runs a copy of the algorithm that holds it

    def __len__(self) -> int:
        return len((self._front or self._best).plans)

    def __bool__(self) -> bool:
        return True

    def add(self, plans: Any) -> "Archive":
        """Take a pymoo population, or whole plans in any form that `solve` can start from."""
        is_population = isinstance(plans, np.ndarray) and plans.dtype == object and hasattr(plans, "get")
        self.update(plans.get("X")) if is_population else self._keep(start_plans(self._scorer.model, plans))
        return self

    def update(self, genomes: Any) -> None:
        """Take DEAP's individuals, or genomes such as pymoo's `res.X`."""
        if genomes is None or len(genomes):
            self._keep(np.atleast_2d(self._scorer.plans(genomes)))

    def _keep(self, plans: np.ndarray | None) -> None:
        if plans is not None:
            model = self._scorer.model
            values = model.measure(plans, self._scorer.workers)
            for kept in filter(None, (self._best, self._front)):
                kept.add(plans, values, model.goals.total(values), model.limits.total(values))
            self._last = perf_counter()

    def result(self) -> Result:
        """The plan with the lowest penalty for the problem's own weights, within the hard limits if any met them."""
        return as_result(self._problem, self._found(self._best))

    def front(self) -> Front:
        """The plans that no other beat, up to `front_size`."""
        if self._front is None:
            raise InputError('This archive keeps one plan. For a front, make it with mode="pareto".')
        kept = copy(self._front)  # pruning it for good would change what a run that goes on finds
        kept.finish()
        return as_front(self._problem, self._front.objectives, self._found(kept))

    def _found(self, kept: archive.Incumbent) -> Found:
        if not len(kept.plans):
            raise InputError("The archive has seen no plan. Give it to a run, or `add` some.")
        facts = {"settings": {"algorithm": "a search of your own"}, "seed": None, "seconds": self._last - self._began}
        return Found(plans=kept.plans, values=kept.values, history=None, facts=facts | {"status": "finished"})
