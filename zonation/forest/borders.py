"""The lengths of the stands' edges."""

from dataclasses import dataclass

import numpy as np


def lengths_by_stand(pairs: np.ndarray, lengths: np.ndarray, count: int) -> np.ndarray:
    """Each pair's length counts for both of its stands."""
    return np.bincount(pairs.ravel(), lengths.repeat(2), count)


@dataclass(frozen=True, kw_only=True)
class Borders:
    perimeters: np.ndarray
    pairs: np.ndarray
    shared: np.ndarray  # by pair

    @staticmethod
    def drawn(perimeters: np.ndarray, pairs: np.ndarray, shared: np.ndarray) -> "Borders":
        """Polygons that overlap may seem to share more than they have, and a boundary must not fall below 0."""
        totals = lengths_by_stand(pairs, shared, len(perimeters))
        room = np.divide(perimeters, totals, out=np.ones(len(totals)), where=totals > perimeters)
        return Borders(perimeters=perimeters, pairs=pairs, shared=shared * room[pairs].min(axis=1, initial=1))
