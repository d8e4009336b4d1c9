"""A floor on the size of patches in a linear model.

If a connected group of stands is under the floor, each of them may be inside only with some stand that borders the
group. Such groups are too many to list, so single stands come first, and the others as solutions break them.
"""

import numpy as np
from scipy.sparse import csr_array

from zonation.linear.shares import Shares
from zonation.measures.habitat import Shape
from zonation.measures.protocol import Pull, Rows
from zonation.schedules.stand_map import incidence, label_patches


class FloorRows(Rows):
    def __init__(self, shares: Shares, measure: Shape) -> None:
        super().__init__(shares)
        self.measure = measure
        self.floors: dict[int, float] = {}  # by layer
        self.touching = shares.stands.touching

    def hold(self, place: int, pull: Pull) -> None:
        if pull.floor > self.floors.get(place, 0):
            self.floors[place] = pull.floor
            small = np.flatnonzero(self.measure.area < pull.floor)
            self._need_a_neighbour(place, small, small)

    def forbid_broken(self, solution: np.ndarray) -> bool:
        holds = self.measure.holds(self.shares.read_plan(solution))
        is_broken = False
        for layer, floor in self.floors.items():
            patch = label_patches(self.shares.map, holds[:, layer])
            small = np.flatnonzero(holds[:, layer] & (np.bincount(patch, self.measure.area)[patch] < floor))
            self._need_a_neighbour(layer, small, patch[small])
            is_broken |= len(small) > 0
        return is_broken

    def _need_a_neighbour(self, layer: int, stands: np.ndarray, group: np.ndarray) -> None:
        """A row for each of these stands, which make up the groups."""
        members = self.measure.members(self.shares, layer)
        groups = incidence(group, stands, self.touching.shape)
        border = csr_array((groups @ self.touching) > groups, dtype=float)
        rows = (members[stands] - border[group] @ members).tocoo()
        self.program.rows(len(stands), (rows.row, self.shares.columns[rows.col], rows.data), upper=0)

    @property
    def unlisted(self) -> str | None:
        return "only some of the patches that are too small are ruled out." if self.floors else None
