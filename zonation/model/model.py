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
from zonation.kernels.jit import Kernel
from zonation.measures.protocol import Measure
from zonation.measures.tolerance import ROUNDING, Magnitude
from zonation.model.each import for_each
from zonation.model.evaluator import Evaluator, finish
from zonation.model.genome import Genome
from zonation.model.origin import Origin
from zonation.model.outcomes import Outcome
from zonation.model.terms import Terms, goal_terms, reweighted
from zonation.schedules.schedule_table import ScheduleTable
from zonation.schedules.stand_map import StandMap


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
    own: dict[str, Measure]  # the measures that the user wrote in Python
    extra: tuple[str, ...]  # outcomes that are measured though no goal or limit uses them
    genome: Genome
    stands: StandMap
    evaluator: Evaluator
    origin: Origin | None = None  # what its scenarios are made from. A result folder doesn't keep that

    @cached_property
    def columns(self) -> list[str]:
        return [column for outcome in self.outcomes.values() for column in outcome.columns]

    @cached_property
    def outcome_at(self) -> list[Outcome]:
        """By slot."""
        return [outcome for outcome in self.outcomes.values() for _ in outcome.slots]

    @cached_property
    def is_slow(self) -> bool:
        """Whether some measure runs in Python, so that a search keeps to one core."""
        return any(measure.is_slow for measure in self.own.values())

    def measures_of(self, terms: Terms) -> list[Measure]:
        return [self.outcomes[name].measure for name in terms.name]

    def are_sums(self, terms: Terms) -> np.ndarray:
        """Whether each term's outcome follows from sums over stands alone."""
        return np.array([measure.matrix is not None for measure in self.measures_of(terms)], dtype=bool)

    def kernels(self) -> list[Kernel]:
        """Those that it takes to measure plans, and to draw them."""
        return [*self.evaluator.kernels(), *self.kernels_for_marks()]

    def kernels_for_marks(self) -> list[Kernel]:
        return [one for outcome in self.outcomes.values() for one in outcome.measure.kernels_for_marks]

    def measure(self, plans: np.ndarray, workers: int = 1) -> np.ndarray:
        """A row of values for each of a C-ordered matrix of valid plans, of the type GENE."""
        values = self.evaluator.measure(np.ascontiguousarray(plans), workers)
        finish([self.outcomes[name] for name in self.own], plans, values)
        return values

    def measure_shares(self, shares: np.ndarray) -> np.ndarray:
        """For a share of each schedule: the outcomes that follow from sums, and NaN for the others."""
        values = np.full(len(self.columns), np.nan)
        for outcome in self.outcomes.values():
            if (matrix := outcome.measure.matrix) is not None:
                values[outcome.slots] = outcome.measure.of_sums(shares @ matrix)
        return values

    def magnitude(self, terms: Terms) -> Magnitude:
        """Of the total of these terms: an outcome, a sum over its periods, or a penalty."""
        known = {name: self.outcomes[name].magnitude for name in set(terms.name)}
        weights = np.maximum(np.abs(terms.under), np.abs(terms.over))
        sizes = np.array([known[name].size for name in terms.name])
        errors = np.array([known[name].rounding for name in terms.name]) + ROUNDING * np.abs(terms.target)
        return Magnitude(size=float(weights @ sizes**terms.power) or 1.0, rounding=float(weights @ errors**terms.power))

    @cached_property
    def noise(self) -> float:
        """Figures below this are shown as 0. It is lower for a problem with an outcome in tiny units."""
        sizes = (outcome.magnitude.size for outcome in self.outcomes.values())
        return NOISE * min([1.0, *sizes])

    def frame(self, values: np.ndarray) -> pd.DataFrame:
        """A row for each row of values: its penalty, and a column for each slot."""
        table = pd.DataFrame(np.column_stack([self.goals.total(values), values]), columns=["penalty", *self.columns])
        for name in (name for name, outcome in self.outcomes.items() if outcome.whole):
            table[name] = table[name].astype(np.int64)
        return table

    def with_weights(self, weights: Mapping[str, float]) -> "Model":
        goals = reweighted(self.settings.goals, for_each(weights, self.outcomes.values()), self.outcomes)
        settings = self.settings.model_copy(update={"goals": goals})
        return replace(self, settings=settings, goals=goal_terms(goals, self.outcomes))


class HasModel(Protocol):
    """A Problem, as the layers below it may know one."""

    @property
    def model(self) -> Model: ...
