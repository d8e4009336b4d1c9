"""pymoo's stock algorithms, by name."""

from collections.abc import Callable
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.algorithm import Algorithm

from zonation.adapters import forest_operators
from zonation.errors import InputError
from zonation.search.run import Run

POPULATION = 200


def _population(run: Run) -> int:
    usual = max(forest_operators.POPULATION["pareto"], 2 * len(run.criteria or "1"))
    return run.population or (usual if run.operators == "forest" else POPULATION)


def _directions(run: Run) -> np.ndarray:
    from pymoo.util.ref_dirs.reduction import ReductionBasedReferenceDirectionFactory

    count, objectives = _population(run), len(run.criteria or "1")
    if count <= objectives:
        raise InputError(f"population: {count} is too few for {objectives} objectives. Give more than {objectives}.")
    factory = ReductionBasedReferenceDirectionFactory(objectives, count, n_sample_points=10 * count, kmeans_max_iter=10)
    return factory.do(random_state=np.random.default_rng(0))


def _nsga2(run: Run) -> Algorithm:
    return NSGA2(pop_size=_population(run))


def _nsga3(run: Run) -> Algorithm:
    from pymoo.algorithms.moo.nsga3 import NSGA3

    return NSGA3(_directions(run))


def _sms_emoa(run: Run) -> Algorithm:
    from pymoo.algorithms.moo.sms import SMSEMOA

    from zonation.search.hypervolume import SampledContribution

    size = _population(run)
    if len(run.criteria or "1") <= 3:
        return SMSEMOA(pop_size=size)
    return SMSEMOA(pop_size=size, survival=SampledContribution())


def _moead(run: Run) -> Algorithm:
    from pymoo.algorithms.moo.moead import ParallelMOEAD

    directions = _directions(run)
    return ParallelMOEAD(directions, n_neighbors=min(20, len(directions)))


def _spea2(run: Run) -> Algorithm:
    from pymoo.algorithms.moo.nsga3 import HyperplaneNormalization
    from pymoo.algorithms.moo.spea2 import SPEA2, SPEA2Survival

    class NeverFlat(HyperplaneNormalization):
        """SPEA2 divides by each objective's span, which is zero where all plans agree."""

        def update(self, *args: Any, **kwargs: Any) -> None:
            super().update(*args, **kwargs)
            self.nadir_point: np.ndarray = self.nadir_point + (self.nadir_point == self.ideal_point)

    survival = SPEA2Survival(normalize=True)
    survival.norm = NeverFlat(len(run.criteria or "1"))
    return SPEA2(pop_size=_population(run), survival=survival)


STOCK: dict[str, Callable[[Run], Algorithm]] = {
    "nsga2": _nsga2,
    "nsga3": _nsga3,
    "sms-emoa": _sms_emoa,
    "moead": _moead,
    "spea2": _spea2,
}
