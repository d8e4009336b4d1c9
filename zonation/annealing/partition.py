"""Cut a large map into regions, and group those that lie far enough apart to be annealed at the same time."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array
from scipy.sparse.csgraph import connected_components, dijkstra

from zonation.schedules.stand_map import StandMap, incidence

REGION_STANDS = 300  # with a choice. So many give a move the cost that it has in a small forest
MARGIN_STANDS = 24  # a region's trees take in this many of the nearest to each of its stands
MOST_AT_ONCE = 48
ANGLES = (0.0, 0.5, 1.05)  # one partition for each, so that no border stays a border


@dataclass(frozen=True, kw_only=True)
class Partition:
    """Each matrix has a row for each region and a column for each stand on the map."""

    region_of: np.ndarray
    reach: csr_array  # its stands with a choice, and a margin: all that its moves may change, and its trees span
    surroundings: csr_array  # itself and the regions beside it: as far as it follows an opening or a patch
    beyond: csr_array  # the part of those that its moves can't change, through which it sees detours
    batches: list[np.ndarray]  # of regions, none of which changes another's reach


def row(matrix: csr_array, region: int) -> np.ndarray:
    return matrix.indices[matrix.indptr[region] : matrix.indptr[region + 1]].astype(np.uint32)


def partitions(stands: StandMap, free: np.ndarray) -> list[Partition]:
    count = len(stands.map.stands)
    space = stands.space
    touching = stands.touching
    beside = touching + eye_array(count, dtype=bool, format="csr")
    owner = np.repeat(np.arange(len(space.x)), np.diff(space.near_start))
    nearest = np.arange(len(owner)) - space.near_start[owner] < MARGIN_STANDS
    near = incidence(owner[nearest], space.near[nearest], (count, count))
    xy = np.column_stack([space.x, space.y]) if len(space.x) else _places_by_neighbours(touching)
    has_choice, regions = np.isin(np.arange(count), free), max(round(len(free) / REGION_STANDS), 1)
    found = []
    for angle in ANGLES:
        turned = _turned(xy, angle)
        region_of = np.empty(count, np.int64)
        _bisect(turned, has_choice, np.arange(count), range(regions), region_of)
        whole = incidence(region_of, np.arange(count), (regions, count))
        own = incidence(region_of[free], free, (regions, count))
        changing = own @ beside  # a move may push a neighbour aside
        reach = changing + own @ near
        meeting = (reach + changing @ beside) @ changing.T
        surroundings = (meeting + whole @ beside @ whole.T) @ whole + reach
        found.append(
            Partition(
                region_of=region_of,
                reach=reach.sorted_indices(),
                surroundings=surroundings,
                beyond=surroundings > changing,
                batches=_batches(meeting + meeting.T),
            )
        )
    return found


def lanes(stands: StandMap, free: np.ndarray, count: int, ways: int) -> list[np.ndarray]:
    """In each of so many ways to cut the map into `count` parts: each stand's part."""
    size = len(stands.map.stands)
    xy = stands.xy
    if not len(xy):
        xy = _places_by_neighbours(stands.touching)
    has_choice = np.isin(np.arange(size), free)
    found = []
    for angle in np.arange(ways) * np.pi / ways:
        turned = _turned(xy, angle)
        turned /= np.maximum(np.ptp(turned[free], axis=0), 1e-9) * [1, 1.01]  # so that the first cut turns too
        found.append(np.empty(size, np.int64))
        _bisect(turned, has_choice, np.arange(size), range(count), found[-1])
    return found


def _places_by_neighbours(touching: csr_array) -> np.ndarray:
    """Stand-ins for coordinates: steps from three far-flung stands of each connected part, with the parts in a row."""
    parts, part = connected_components(touching, directed=False)
    steps = [np.zeros(len(part))]
    for nth in range(4):
        order = np.lexsort((-np.min(steps[-2:] if nth == 3 else steps[-1:], axis=0), part))
        farthest = order[np.searchsorted(part[order], np.arange(parts))]
        steps.append(dijkstra(touching, indices=farthest, unweighted=True, min_only=True))
    along = (steps[2] - steps[3]) / 2
    return np.column_stack([along + part * (np.ptp(along) + 1), steps[4]])


def _turned(xy: np.ndarray, angle: float) -> np.ndarray:
    return xy @ np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])


def _bisect(xy: np.ndarray, has_choice: np.ndarray, stands: np.ndarray, regions: range, region_of: np.ndarray) -> None:
    """Split across the longer side, so that each region has as many stands with a choice as any other."""
    if len(regions) == 1:
        region_of[stands] = regions[0]
        return
    side = np.ptp(xy[stands[has_choice[stands]]], axis=0).argmax()
    stands, half = stands[np.argsort(xy[stands, side], kind="stable")], len(regions) // 2
    counted = has_choice[stands].cumsum()
    cut = np.searchsorted(counted, counted[-1] * half // len(regions), side="right")
    _bisect(xy, has_choice, stands[:cut], regions[:half], region_of)
    _bisect(xy, has_choice, stands[cut:], regions[half:], region_of)


def _batches(meeting: csr_array) -> list[np.ndarray]:
    """Colour the regions, each with the least used colour that it may have. A batch is drawn from all over the map."""
    count = meeting.shape[0]
    colour, sizes = np.full(count, -1), [0] * max(4, -(-count // MOST_AT_ONCE))
    for region in range(count):
        taken = set(colour[row(meeting, region)].tolist())
        open_ones = [own for own, size in enumerate(sizes) if own not in taken and size < MOST_AT_ONCE]
        colour[region] = own = min(open_ones, key=sizes.__getitem__, default=len(sizes))
        sizes += [0] * (own == len(sizes))
        sizes[own] += 1
    return [np.flatnonzero(colour == own) for own in np.unique(colour)]
