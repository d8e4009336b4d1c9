"""Adjacency in a linear model: barred, or counted."""

from collections.abc import Iterator

import numpy as np

from zonation.measures.protocol import Pull, Rows
from zonation.schedules.stand_map import cliques, neighbour_sets


class AdjacencyRows(Rows):
    _is_counting = False

    def hold(self, place: int, pull: Pull) -> None:
        if pull.cap < 1:
            self.keep_neighbours_apart()
        elif pull.down:
            self._count()

    def keep_neighbours_apart(self) -> None:
        """No two neighbours within the green-up. A row for each clique is tighter than one for each pair."""
        if not self.is_pinned:
            self._at_most_one(cliques(neighbour_sets(self.shares.map)))
            for window, _, stands in self._beside_cutovers():
                self.shares.bar(stands, window)
            self.program.fix(np.array([self.column(0)], np.int32), np.zeros(1))
        self.is_pinned = True

    def limit_each_neighbourhood(self) -> None:
        """Eq. 2.15 of the thesis, as printed: of each stand's neighbours, at most one in a period."""
        forest = self.shares.stands.forest
        stands = self.shares.map.stands
        assert forest.pairs is not None
        place = np.full(len(forest), -1)
        place[stands] = np.arange(len(stands))
        around: list[list[int]] = [[] for _ in place]
        for stand, other in np.vstack([forest.pairs, forest.pairs[:, ::-1]]).tolist():
            if place[other] >= 0:  # a non-forest stand has a row too
                around[stand].append(place[other])
        self._at_most_one([group for group in around if len(group) > 1])

    def _count(self) -> None:
        """Make the column at least the number of conflicting pairs."""
        if self.is_pinned or self._is_counting:
            return
        self._is_counting = True
        pairs = self.shares.map.pairs
        clash = self.program.columns(len(pairs), "clash", upper=1)
        self._at_most_one(pairs.tolist(), (np.arange(len(pairs)), clash, -1))
        for window, pair, stands in self._beside_cutovers():
            self.shares.bar(stands, window, (np.arange(len(pair)), clash[pair], -1))
        self.program.rows(1, (0, self.column(0), 1), (0, clash, -1), lower=0)

    def _at_most_one(self, groups: list[list[int]], *more: tuple) -> None:
        """Of each group of stands, in any green-up window. `more` are further entries."""
        if not groups:
            return
        shares = self.shares
        group = np.repeat(np.arange(len(groups)), [len(stands) for stands in groups])
        for window in shares.windows:
            is_open = shares.members(window)[np.concatenate(groups)].tocoo()
            self.program.rows(len(groups), (group[is_open.row], shares.columns[is_open.col], 1), *more, upper=1)

    def _beside_cutovers(self) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
        """Each window, the pairs that have a cutover in it, and the other stand of each."""
        pairs = self.shares.map.pairs
        for window in self.shares.windows:
            pair, side = np.nonzero(self.shares.cutovers(window)[pairs])
            yield window, pair, pairs[pair, 1 - side]
