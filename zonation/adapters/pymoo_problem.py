"""The problem, as pymoo sees it."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from pymoo.core.problem import Problem as Base

from zonation.adapters.scorer import Scorer
from zonation.model.model import HasModel


class PymooProblem(Base):
    """A plain pymoo problem with an integer gene for each stand that has a choice.

    In "weighted" `mode` the one objective is the penalty. In "pareto" mode there is one for each goal, or for each
    of `objectives`, or with `per_period` for each period of them. All are minimised, so NPV has its sign changed.
    Hard limits are inequality constraints. Give stock algorithms `pymoo_operators()` to keep genes integer.
    """

    def __init__(
        self,
        problem: HasModel,
        mode: str = "weighted",
        *,
        objectives: Sequence[str] | None = None,
        per_period: bool = False,
        workers: int | None = None,
    ) -> None:
        self.algorithm: Any = None  # the last that had plans scored. pymoo tells no operator of MOEA/D who calls it
        self.scorer = scorer = Scorer(problem, mode, objectives, per_period, workers)
        self.objective_names = list(scorer.names)
        super().__init__(
            n_var=len(scorer.genome),
            n_obj=len(scorer.names),
            n_ieq_constr=len(scorer.model.limits),
            xl=np.zeros(len(scorer.genome)),
            xu=scorer.genome.sizes - 1,
            vtype=int,
            requires_kwargs=True,
            exclude_from_serialization=["algorithm"],
        )

    def plans(self, genomes: Any) -> np.ndarray:
        """Whole plans for one genome or many, such as `res.X`."""
        return self.scorer.plans(genomes).astype(np.int64)

    def genomes(self, plans: Any) -> np.ndarray:
        """The inverse of `plans`, for an algorithm's `sampling`. It takes whatever `Problem.evaluate` does."""
        return self.scorer.genomes(plans)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        self.algorithm = kwargs.get("algorithm")
        out["F"], broken = self.scorer.score(x)
        if self.n_ieq_constr:
            out["G"] = broken
