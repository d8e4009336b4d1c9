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
        self._scorer = scorer = Scorer(problem.model, mode, objectives, per_period, workers)
        self.objective_names = list(scorer.names)
        super().__init__(
            n_var=len(scorer.genome),
            n_obj=len(scorer.names),
            n_ieq_constr=len(scorer.model.limits),
            xl=np.zeros(len(scorer.genome)),
            xu=scorer.genome.sizes - 1,
            vtype=int,
        )

    def plans(self, genomes: Any) -> np.ndarray:
        """Whole plans for one genome or many, such as `res.X`."""
        return self._scorer.plans(genomes).astype(np.int64)

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
        out["F"], broken = self._scorer.score(x)
        if self.n_ieq_constr:
            out["G"] = broken
