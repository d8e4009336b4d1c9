"""What both frameworks share: genomes in, objectives and constraints out."""

from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np

from zonation.adapters.context import SearchContext
from zonation.adapters.forest_operators import ForestOperators
from zonation.annealing.weights import WeightSpace
from zonation.errors import InputError, suggest
from zonation.kernels.threads import core_count
from zonation.model.model import HasModel
from zonation.model.objectives import Objectives, choose_objectives
from zonation.model.plans import allowed_plans

MODES = ("weighted", "pareto")


class Scorer:
    def __init__(
        self, problem: HasModel, mode: str, objectives: Sequence[str] | None, per_period: bool, workers: int | None
    ) -> None:
        model, self.context = problem.model, getattr(problem, "context", None) or SearchContext()
        if mode not in MODES:
            raise InputError(f"mode: {mode!r} is unknown. {suggest(str(mode), MODES)}")
        if mode == "weighted" and (objectives or per_period):
            raise InputError('objectives and per_period are for mode="pareto". Set that mode, or leave them out.')
        self.objectives: Objectives | None = None
        if mode == "pareto":
            model, self.objectives = choose_objectives(model, objectives, per_period)
        self.model = model
        self.genome = model.genome
        self.workers = workers or self.context.workers or core_count()
        self.names = ["penalty"] if self.objectives is None else self.objectives.columns

    def __deepcopy__(self, memo: dict) -> "Scorer":
        return self  # it never changes, and the frameworks copy freely

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "forest_operators"}

    @cached_property
    def forest_operators(self) -> ForestOperators:
        space = None if self.objectives is None else WeightSpace(self.model, self.objectives)
        return ForestOperators(self.model, space, self.context, self.workers)

    def genomes(self, plans: Any) -> np.ndarray:
        return self.genome.of(allowed_plans(self.model, plans)).astype(np.int64)

    def plans(self, genomes: Any) -> np.ndarray:
        return self.genome.plans(self.genome.checked(genomes))

    def nearest_plans(self, genomes: np.ndarray) -> np.ndarray:
        """For algorithms of real numbers, which may step out of range or divide by 0 where two plans agree."""
        return self.plans(np.clip(np.nan_to_num(genomes), 0, self.genome.sizes - 1))

    def score(self, genomes: Any) -> tuple[np.ndarray, np.ndarray]:
        """For each genome, a row of objectives to minimise, and a row of how far each hard limit is broken."""
        self.context.scored += len(genomes)
        return self.judge(self.model.measure(self.plans(genomes), self.workers))

    def judge(self, values: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        found = self.model.goals.total(values)[:, None] if self.objectives is None else self.objectives.of(values)
        return found, self.model.limits.amounts(values)
