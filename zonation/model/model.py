"""The problem as inner code holds it: one frozen value, with public fields."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np
import pandas as pd

from zonation.files.numbers import NOISE
from zonation.files.spec import ProblemSettings
from zonation.forest.forest import Forest
from zonation.kernels.evaluate import evaluate
from zonation.kernels.layout import Layout
from zonation.model.evaluator import Evaluator
from zonation.model.genome import Genome
from zonation.model.outcomes import Outcome, PythonFunction, Total
from zonation.model.terms import Terms, goal_terms, reweighted
from zonation.model.tolerance import ROUNDING, Magnitude, magnitude_of
from zonation.schedules.schedule_table import ScheduleTable


@dataclass(frozen=True, eq=False, kw_only=True)
class Model:
    """`assemble` makes one. A plan is a gene for each stand, and its values are a row with a slot for each column."""

    forest: Forest
    schedules: ScheduleTable
    settings: ProblemSettings
    outcomes: dict[str, Outcome]
    better: dict[str, int]  # by outcome: MORE, LESS or NEITHER
    goals: Terms
    limits: Terms
    functions: dict[str, PythonFunction]  # the outcomes that the user wrote in Python
    extra: tuple[str, ...]  # outcomes that are measured though no goal or limit uses them
    genome: Genome
    evaluator: Evaluator

    @cached_property
    def columns(self) -> list[str]:
        return [column for outcome in self.outcomes.values() for column in outcome.columns]

    @cached_property
    def outcome_at(self) -> list[Outcome]:
        """By slot."""
        return [outcome for outcome in self.outcomes.values() for _ in outcome.slots]

    @property
    def layout(self) -> Layout:
        return self.evaluator.everything.layout

    def measure(self, plans: np.ndarray, workers: int = 1) -> np.ndarray:
        """A row of values for each of a C-ordered matrix of valid plans, of the type GENE."""
        values = self.measure_built_in(plans, workers)
        self.measure_functions(plans, values)
        return values

    def measure_built_in(self, plans: np.ndarray, workers: int = 1) -> np.ndarray:
        return evaluate(self.layout, plans, len(self.columns), workers)

    def measure_functions(self, plans: np.ndarray, values: np.ndarray) -> None:
        for name, function in self.functions.items():
            values[:, self.outcomes[name].slots] = function.measure(name, plans)

    def measure_shares(self, shares: np.ndarray) -> np.ndarray:
        """For a share of each schedule: the outcomes that are sums, and NaN for the others."""
        values = np.full(len(self.columns), np.nan)
        for outcome in self.outcomes.values():
            if isinstance(outcome.form, Total):
                sums = shares @ outcome.form.matrix
                values[outcome.slots] = sums.min() if outcome.form.lowest else sums
        return values

    def magnitude(self, terms: Terms) -> Magnitude:
        """Of the total of these terms: an outcome, a sum over its periods, or a penalty."""
        known = {name: magnitude_of(self.outcomes[name], self.schedules) for name in set(terms.name)}
        weights = np.maximum(np.abs(terms.under), np.abs(terms.over))
        sizes = np.array([known[name].size for name in terms.name])
        errors = np.array([known[name].rounding for name in terms.name]) + ROUNDING * np.abs(terms.target)
        return Magnitude(size=float(weights @ sizes**terms.power) or 1.0, rounding=float(weights @ errors**terms.power))

    @cached_property
    def noise(self) -> float:
        """Figures below this are shown as 0. It is lower for a problem with an outcome in tiny units."""
        sizes = (magnitude_of(outcome, self.schedules).size for outcome in self.outcomes.values())
        return NOISE * min([1.0, *sizes])

    def frame(self, values: np.ndarray) -> pd.DataFrame:
        """A row for each row of values: its penalty, and a column for each slot."""
        columns = dict(zip(self.columns, values.T, strict=True))
        columns |= {name: columns[name].astype(np.int64) for name, outcome in self.outcomes.items() if outcome.whole}
        return pd.DataFrame({"penalty": self.goals.total(values)} | columns)

    def with_weights(self, weights: Mapping[str, float]) -> "Model":
        goals = reweighted(self.settings.goals, weights, self.outcomes)
        settings = self.settings.model_copy(update={"goals": goals})
        return replace(self, settings=settings, goals=goal_terms(goals, self.outcomes, self.schedules))


class HasModel(Protocol):
    """A Problem, as the layers below it may know one."""

    @property
    def model(self) -> Model: ...
