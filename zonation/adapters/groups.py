"""Groups of neighbouring stands that the exact models put rows on."""

import numpy as np

from zonation.kernels.patches import AREA_TOLERANCE
from zonation.kernels.tables import Tables

CLIQUES_AN_EDGE = 4


def neighbour_sets(tables: Tables) -> list[set[int]]:
    return [set(part.tolist()) for part in np.split(tables.graph.neighbour, tables.graph.start[1:-1].astype(np.int64))]


def cliques(neighbours: list[set[int]]) -> list[list[int]]:
    """Maximal groups of mutual neighbours that between them hold every pair."""
    found: set[tuple[int, ...]] = set()
    for stand, around in enumerate(neighbours):
        for other in (other for other in around if other > stand):
            shared = around & neighbours[other]
            if not shared:
                found.add((stand, other))
            for third in sorted(shared)[:CLIQUES_AN_EDGE]:
                group, rest = [stand, other, third], shared & neighbours[third]
                while rest:
                    group.append(min(rest))
                    rest &= neighbours[group[-1]]
                found.add(tuple(sorted(group)))
    return [list(group) for group in sorted(found)]


def oversized_groups(tables: Tables, neighbours: list[set[int]], most: int) -> tuple[list[list[int]], bool]:
    """The smallest contiguous groups over the opening limit (McDill et al. 2002), and whether that is all of them.

    Groups grow a stand at a time, until more than `most` have been looked at.
    """
    area, limit = tables.opening_area.tolist(), tables.max_opening + AREA_TOLERANCE
    over: set[frozenset[int]] = set()
    growing = {frozenset([stand]) for stand in range(len(area)) if area[stand] <= limit}
    while growing and most > 0:
        grown = set()
        for group in growing:
            room = limit - sum(area[stand] for stand in group)
            for other in set().union(*(neighbours[stand] for stand in group)) - group:
                larger = group | {other}
                if area[other] <= room:
                    grown.add(larger)
                elif not any(larger - {stand} in over for stand in group):
                    over.add(larger)
        growing, most = grown, most - 5 * len(grown)
    return sorted(sorted(group) for group in over), not growing


def broken_openings(tables: Tables, neighbours: list[set[int]], plan: np.ndarray) -> list[list[int]]:
    """Small contiguous groups that this plan (over the forested stands) opens beyond the limit."""
    found = set()
    for first in range(1, max(1, len(tables.clash) - 1 - tables.window) + 1):
        cut = set(np.flatnonzero((plan >= first) & (plan <= first + tables.window)).tolist())
        for stand in cut:
            group, total, edge = {stand}, tables.opening_area[stand], neighbours[stand] & cut
            while edge and total <= tables.max_opening + AREA_TOLERANCE:
                largest = max(edge, key=lambda other: tables.opening_area[other])
                group.add(largest)
                total, edge = total + tables.opening_area[largest], (edge | neighbours[largest] & cut) - group
            if total > tables.max_opening + AREA_TOLERANCE:
                found.add(tuple(sorted(group)))
    return [list(group) for group in sorted(found)]
