"""Several algorithms' runs on one problem."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from zonation.decide.rank_tests import medians, pairwise_tests
from zonation.model.model import Model
from zonation.model.objectives import Objectives


@dataclass(eq=False, repr=False, kw_only=True)
class ComparisonRecord:
    model: Model
    criteria: Objectives | None
    runs: pd.DataFrame
    histories: list[pd.DataFrame]  # for each row of `runs`
    fronts: dict[int, np.ndarray]  # by row of `runs`: the objectives of its feasible plans
    facts: dict[str, Any]

    @property
    def _rounding(self) -> float:
        return self.model.magnitude(self.model.goals).rounding

    @cached_property
    def medians(self) -> pd.DataFrame:
        return medians(self.runs, self._rounding)

    @cached_property
    def tests(self) -> pd.DataFrame:
        return pairwise_tests(self.runs, self._rounding)

    def __repr__(self) -> str:
        return f"<Comparison: {len(self.runs):,} runs of {', '.join(self.runs['algorithm'].unique())}>"
