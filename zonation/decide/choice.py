"""Weights, limits and aims: which plan of a front they choose, and how to search for a better one."""

from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np

from zonation.decide.aims import read_aims
from zonation.decide.requirements import as_constraints, as_levels, meeting, read_requirements
from zonation.model.levels import Levels
from zonation.model.model import Model
from zonation.model.objectives import Objectives
from zonation.search.budget import Budget
from zonation.search.named import Anneal, ReferencePoint
from zonation.search.task import Task


class Choice:
    """`model` has the weights, and `front` is the values of the front's plans."""

    def __init__(
        self, model: Model, objectives: Objectives, front: np.ndarray, require: Sequence[str], aim: Mapping[str, float]
    ) -> None:
        self.model, self.quantities = model, objectives.quantities(model)
        self.limits = read_requirements(model, require, [*model.outcomes, *self.quantities])
        self.aims = read_aims(aim, model, self.quantities, front)
        self.levels = Levels(
            aims=tuple(level for one in self.aims for level in one.levels),
            limits=as_levels(model, self.limits, self.quantities),
        )

    def within(self, values: np.ndarray) -> np.ndarray:
        """The rows that meet the limits. Raises NoPlanError if there is none."""
        return meeting(self.limits, self.model, self.quantities, values)

    def best(self, values: np.ndarray) -> int:
        """The row nearest to the aims, then the one with the lowest penalty, then the first."""
        return int(np.lexsort((self.model.goals.total(values), self.levels.achievement(values)))[0])

    @cached_property
    def constrained(self) -> Model:
        return as_constraints(self.model, self.limits)

    def violation(self, values: np.ndarray) -> np.ndarray:
        """Of these limits and the problem's own."""
        return self.constrained.limits.total(values) + self.levels.violation(values)

    def ranking(self, values: np.ndarray) -> np.ndarray:
        """All rows, with those that break limits last."""
        return np.lexsort((self.model.goals.total(values), self.levels.achievement(values), self.violation(values)))

    def facts(self, values: np.ndarray) -> dict[str, Any]:
        """What a result with these values says of how it was chosen."""
        found: dict[str, Any] = {"require": [limit.text for limit in self.limits]}
        if self.aims:
            named = {name for aim in self.aims for level in aim.levels for name in level.quantity.name}
            found["aims"] = [aim.verdict(values) for aim in self.aims]
            found["no_aim"] = [name for name in dict.fromkeys(self.model.goals.weighted().name) if name not in named]
        return found

    def search(self, start: np.ndarray, budget: Budget, afresh: bool = False) -> Task:
        """From these plans. With `afresh`, some chains may start from nothing."""
        annealing = Anneal() if afresh else Anneal(name="polish", polish=True)
        algorithm = ReferencePoint(name="pursue") if len(self.levels) else annealing
        return Task(model=self.constrained, algorithm=algorithm, budget=budget, start=start, levels=self.levels)
