"""Levels for the columns of a front's table, as aims to come near or as limits to keep."""

from dataclasses import dataclass

import numpy as np

from zonation.measures.tolerance import Magnitude
from zonation.model.terms import Terms

AUGMENTATION = 1e-4  # the mean miss counts for this much beside the worst, so that no plan chosen is a dominated one


@dataclass(frozen=True, kw_only=True)
class Level:
    """The total of `quantity` should be `bound` or less. For "or more", both have their signs turned."""

    quantity: Terms
    bound: float
    span: float  # what a miss is measured against
    magnitude: Magnitude

    def excess(self, values: np.ndarray) -> np.ndarray:
        return self.quantity.total(values) - self.bound

    def is_met(self, values: np.ndarray) -> np.ndarray:
        return self.excess(values) <= self.magnitude.slack(self.bound)

    def miss(self, values: np.ndarray) -> np.ndarray:
        """Negative where the level is passed."""
        return self.excess(values) / self.span


@dataclass(frozen=True, kw_only=True)
class Levels:
    """`limits` are those that a model can't hold as constraints, such as one on a summed deviation."""

    aims: tuple[Level, ...] = ()
    limits: tuple[Level, ...] = ()

    def __len__(self) -> int:
        return len(self.aims) + len(self.limits)

    def worst_miss(self, values: np.ndarray) -> np.ndarray:
        return np.max([aim.miss(values) for aim in self.aims], axis=0)

    def achievement(self, values: np.ndarray) -> np.ndarray:
        """Wierzbicki's (1980) function, to be minimised. A plan that meets every aim beats any that doesn't."""
        if not self.aims:
            return np.zeros(values.shape[:-1])
        mean = sum(aim.miss(values) for aim in self.aims) / len(self.aims)
        falls_short = ~np.all([aim.is_met(values) for aim in self.aims], axis=0)
        return np.asarray(self.worst_miss(values) + AUGMENTATION * mean + falls_short)

    def violation(self, values: np.ndarray) -> np.ndarray:
        return sum((limit.miss(values) * ~limit.is_met(values) for limit in self.limits), np.zeros(values.shape[:-1]))
