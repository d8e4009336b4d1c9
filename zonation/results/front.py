"""A set of plans that trade the objectives off against each other."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from zonation.errors import InputError
from zonation.model.objectives import Objectives
from zonation.model.problem import Problem
from zonation.results.answer import Answer
from zonation.results.choosing import Requirement, as_constraints, meeting, weight_ranges
from zonation.results.result import Result
from zonation.search.run import Options, Progress

if TYPE_CHECKING:
    from geopandas import GeoDataFrame
    from matplotlib.axes import Axes

REFINING_GENERATIONS = 60


@dataclass(eq=False, repr=False)
class Front(Answer):
    """What `pareto` returns. Plans are numbered from 1, by their penalty under the problem's own weights.

    If no plan met the hard limits, it holds only the least-violating one, and `feasible` is false.
    """

    problem: Problem
    _plans: np.ndarray
    _values: np.ndarray
    _objectives: Objectives
    _facts: dict[str, Any] = field(default_factory=dict)
    history: pd.DataFrame | None = None

    def __len__(self) -> int:
        return len(self._plans)

    @property
    def plans(self) -> np.ndarray:
        """A row of periods for each plan."""
        return self._plans.astype(np.int64)

    @property
    def objectives(self) -> pd.DataFrame:
        """Each plan's objectives as the search saw them: all to be minimised."""
        return pd.DataFrame(self._objectives.of(self._values), self._ids, self._objectives.columns)

    @property
    def broken(self) -> list[str]:
        return self.plan(1).broken

    @property
    def status(self) -> str:
        return self.plan(1).status

    @property
    def _ids(self) -> pd.Index:
        return pd.RangeIndex(1, len(self) + 1, name="plan_id")

    def to_dataframe(self) -> pd.DataFrame:
        """A row for each plan: its penalty, every outcome in its natural unit and sign, and summed objectives."""
        table = self.problem._frame(self._values).set_index(self._ids)
        sums = {
            f"{name}_sum": table[self.problem._outcomes[name].columns].sum(axis=1) for name in self._objectives.sums
        }
        table = table.join(self.objectives.loc[:, self._objectives.deviations]).assign(**sums)
        return table if self.feasible else table.assign(violation=self._violation)

    @property
    def _violation(self) -> np.ndarray:
        return self.problem._limits.total(self._values)

    def to_geodataframe(self) -> "GeoDataFrame":
        """The stands, with the share of the plans in which each is reserve."""
        from zonation.report.gis import frequency_layer

        return frequency_layer(self)

    @property
    def reserve_frequency(self) -> np.ndarray:
        return (self._plans == 0).mean(axis=0) * self.problem._choices.forested

    def plan(self, plan_id: int) -> Result:
        """The plan with this id."""
        if plan_id not in self._ids:
            raise InputError(f"plan: this front has no plan {plan_id}. Give 1 to {len(self):,}.")
        row = int(plan_id) - 1
        return Result(
            self.problem, self._plans[row], self._values[row], self._facts | {"plan_id": row + 1}, self.history
        )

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
        if not len(problem._goals):
            raise InputError("This problem has no goals to weigh. Choose a plan of the front by its id.")
        table = replace(self, problem=problem).to_dataframe()
        requirements = [Requirement(text, problem, table) for text in require]
        rows = np.flatnonzero(meeting(requirements, len(self)))
        best = int(table["penalty"].to_numpy()[rows].argmin())
        picked = replace(
            self.plan(rows[best] + 1)._with_facts(require=list(require)),
            problem=problem,
            history=None,
            weight_ranges=weight_ranges(problem, self._values[rows], rows + 1, best),
        )
        if not refine:
            return picked
        from zonation.results.solve import refined

        def acceptable(found: Result) -> bool:
            row = Front(problem, found.plan[None], found._values[None], self._objectives).to_dataframe()
            return all(Requirement(text, problem, row).met[0] for text in require)

        options = Options(None if time_limit else REFINING_GENERATIONS, time_limit)
        seed = self.seed if seed is None else seed
        return refined(picked, as_constraints(problem, requirements), acceptable, options, seed, workers, progress)

    def plot(
        self, kind: str = "scatter", ax: "Axes | None" = None, *, x: str | None = None, y: str | None = None
    ) -> "Axes":
        """Draw "scatter" (of the columns `x` and `y`), "parallel", "frequency" or "history"."""
        from zonation.report.figures import plot

        return plot(self, kind, ax, x, y)

    def __repr__(self) -> str:
        return f"<Front: {len(self):,} plans over {', '.join(self._objectives.columns)}; {self.status}>"

    def _repr_html_(self) -> str:
        from zonation.report.notebook import front_html

        return front_html(self)
