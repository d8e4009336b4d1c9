"""Groups of neighbouring stands that may not all be open together."""

from functools import cached_property

import numpy as np

from zonation.files.spec import Rules
from zonation.kernels.layout import AREA_TOLERANCE, NEW_CUT, Map
from zonation.schedules.stand_map import StandMap, label_patches, neighbour_sets

LEAST_BREACH = 0.02  # of a row, in stands, for it to be worth adding


class OpeningRule:
    """Stands go by their places on the map."""

    def __init__(self, stands: StandMap, rules: Rules) -> None:
        self.stands = stands
        self.limit = float(rules.max_opening or np.inf)
        self.oversized = rules.oversized

    @property
    def map(self) -> Map:
        return self.stands.map

    @cached_property
    def area(self) -> np.ndarray:
        """An oversized stand that may be cut alone fills an opening exactly."""
        return np.minimum(self.map.area, self.limit) if self.oversized == "alone" else self.map.area

    @cached_property
    def neighbours(self) -> list[set[int]]:
        return neighbour_sets(self.map)

    def oversized_groups(self, most: int) -> tuple[list[list[int]], bool]:
        """The smallest contiguous groups over the opening limit (McDill et al. 2002), and whether that is all of them.

        Groups grow a stand at a time, until more than `most` have been looked at.
        """
        area = self.area.tolist()
        limit = self.limit + AREA_TOLERANCE
        over: set[frozenset[int]] = set()
        growing = {frozenset([stand]) for stand in range(len(area)) if area[stand] <= limit}
        while growing and most > 0:
            grown = set()
            for group in growing:
                room = limit - sum(area[stand] for stand in group)
                for other in set().union(*(self.neighbours[stand] for stand in group)) - group:
                    larger = group | {other}
                    if area[other] <= room:
                        grown.add(larger)
                    elif not any(larger - {stand} in over for stand in group):
                        over.add(larger)
            growing = grown
            most = most - 5 * len(grown)
        return sorted(sorted(group) for group in over), not growing

    def beside_large_cutovers(self, is_cutover: np.ndarray) -> np.ndarray:
        """The stands whose cut, with the cutovers that it joins, would be over the limit on its own."""
        patch = label_patches(self.map, is_cutover)
        area = np.bincount(patch[is_cutover], self.area[is_cutover], len(patch))
        joined = (
            {patch[other] for other in (stand, *around) if is_cutover[other]}
            for stand, around in enumerate(self.neighbours)
        )
        total = np.array([area[list(patches)].sum() for patches in joined]) + self.area * ~is_cutover
        return np.flatnonzero(total > self.limit + AREA_TOLERANCE)

    def broken_openings(self, plan: np.ndarray) -> list[list[int]]:
        """Small contiguous groups of stands on the map that a whole plan opens beyond the limit."""
        found = set()
        pattern = self.stands.patterns_of(plan)
        for is_open in self.map.patterns.members[self.map.patterns.first_window :]:
            cut = set(np.flatnonzero(is_open[pattern]).tolist())
            for stand in np.flatnonzero(is_open[pattern] == NEW_CUT).tolist():
                group = {stand}
                total = self.area[stand]
                edge = self.neighbours[stand] & cut
                while edge and total <= self.limit + AREA_TOLERANCE:
                    largest = max(edge, key=lambda other: self.area[other])
                    group.add(largest)
                    total = total + self.area[largest]
                    edge = (edge | self.neighbours[largest] & cut) - group
                if total > self.limit + AREA_TOLERANCE:
                    found.add(tuple(sorted(group)))
        return [list(group) for group in sorted(found)]

    def nearly_open(self, share: np.ndarray) -> list[list[int]]:
        """Contiguous groups over the limit whose open shares fall short of whole stands by less than one in all.

        Each grows from a stand by the neighbour that adds most area for what it lacks.
        """
        found = set()
        area = self.area.tolist()
        lack = (1 - share).tolist()
        partly = set(np.flatnonzero(share > LEAST_BREACH).tolist())
        for stand in sorted(partly):
            group = {stand}
            total = area[stand]
            lacking = lack[stand]
            edge = self.neighbours[stand] & partly
            while edge and total <= self.limit + AREA_TOLERANCE and lacking < 1 - LEAST_BREACH:
                best = max(edge, key=lambda other: area[other] / (lack[other] + LEAST_BREACH))
                group.add(best)
                total = total + area[best]
                lacking = lacking + lack[best]
                edge = (edge | self.neighbours[best] & partly) - group
            if total > self.limit + AREA_TOLERANCE and lacking < 1 - LEAST_BREACH:
                found.add(self._trimmed(group))
        return [list(group) for group in sorted(found)]

    def _trimmed(self, group: set[int]) -> tuple[int, ...]:
        """Without the stands that it can lose and still be one opening over the limit. Its row is then stronger."""
        spare = self.area[list(group)].sum() - self.limit - AREA_TOLERANCE
        for stand in sorted(group, key=lambda stand: (self.area[stand], stand)):
            if self.area[stand] < spare and _is_contiguous(self.neighbours, group - {stand}):
                group = group - {stand}
                spare = spare - self.area[stand]
        return tuple(sorted(group))


def _is_contiguous(neighbours: list[set[int]], group: set[int]) -> bool:
    left = set(group)
    reached = [left.pop()]
    for stand in reached:
        reached += neighbours[stand] & left
        left -= neighbours[stand]
    return not left
