"""The lengths of the stands' edges."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, kw_only=True)
class Borders:
    perimeters: np.ndarray
    pairs: np.ndarray
    shared: np.ndarray  # by pair

    @staticmethod
    def drawn(perimeters: np.ndarray, pairs: np.ndarray, shared: np.ndarray) -> "Borders":
        """Polygons that overlap may seem to share more than they have, and a boundary must not fall below 0."""
        totals = np.bincount(pairs.ravel(), shared.repeat(2), len(perimeters))
        room = np.divide(perimeters, totals, out=np.ones(len(totals)), where=totals > perimeters)
        return Borders(perimeters=perimeters, pairs=pairs, shared=shared * room[pairs].min(axis=1, initial=1))
