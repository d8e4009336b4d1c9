"""Cut stands into pieces, by which stands lie within some width of each."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import shapely
from scipy.sparse import csr_array

from zonation.errors import setting_error
from zonation.kernels.threads import core_count, in_threads
from zonation.limits import MAX_EDGE_WORK

ARC_STEPS = 8  # to a quarter circle
SIMPLIFIED = 0.002  # of the width: how far a buffer's outline may stray
MARGIN = 1.0  # metres, so that the lines that cut a stand run past its outline
BATCH, SAMPLED = 500, 100


@dataclass(frozen=True, kw_only=True)
class Pieces:
    """Those that have the same stands within reach are one, even if they lie in several of them."""

    within: csr_array  # (piece, stand): whether that stand is within reach
    area: csr_array  # (piece, stand): the hectares of it that lie in that stand

    def core(self, inside: np.ndarray) -> np.ndarray:
        """By stand: its hectares that have only these stands within reach."""
        return (self.within @ ~inside == 0) @ self.area


def edge_zones(outlines: np.ndarray, width: float) -> np.ndarray:
    """Each polygon with all that is within the width of it."""
    return shapely.simplify(shapely.buffer(outlines, width, quad_segs=ARC_STEPS), SIMPLIFIED * width)


def edge_pieces(outlines: np.ndarray, area: np.ndarray, counted: np.ndarray, width: float) -> Pieces:
    """Of the `counted` stands. Each one's pieces add up to its `area`, which may differ from its polygon's."""
    stands = np.flatnonzero(counted)
    shapes = outlines[stands]
    batches = [slice(first, first + BATCH) for first in range(0, len(stands), BATCH)]
    zones = np.concatenate([[], *in_threads(lambda own: edge_zones(shapes[own], width), batches, core_count())])
    tree = shapely.STRtree(zones)

    def of_batch(batch: slice) -> list[tuple[tuple[int, ...], int, float]]:
        own, near = tree.query(shapes[batch], predicate="intersects")
        ends = np.searchsorted(own, np.arange(len(shapes[batch]) + 1))
        found = []
        for place, (first, end) in enumerate(pairwise(ends), batch.start):
            others = np.sort(near[first:end][near[first:end] != place])
            within, shares = _cut(shapes[place], zones[others])
            for row, share in zip(within, shares * area[stands[place]], strict=True):
                found.append((tuple(sorted([place, *others[row].tolist()])), place, share))
        return found

    parts = [part for found in in_threads(of_batch, batches, core_count()) for part in found]
    numbers: dict[tuple[int, ...], int] = {}
    piece = [numbers.setdefault(members, len(numbers)) for members, _, _ in parts]
    near = stands[[place for members in numbers for place in members]]
    shape = len(numbers), len(outlines)
    return Pieces(
        within=csr_array((np.ones(len(near), bool), near, np.cumsum([0, *map(len, numbers)])), shape=shape),
        area=csr_array(([size for *_, size in parts], (piece, stands[[own for _, own, _ in parts]])), shape=shape),
    )


def _cut(shape: shapely.Geometry, zones: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each piece of a stand: which zones it lies in, and its share of the stand."""
    box = shapely.bounds(shape) + MARGIN * np.array([-1, -1, 1, 1])
    lines = np.append(shapely.clip_by_rect(shapely.boundary(zones), *box), shapely.boundary(shape))
    faces = shapely.get_parts(
        shapely.polygonize([shapely.union_all(shapely.multilinestrings(shapely.get_parts(lines)))])
    )
    x, y = shapely.get_coordinates(shapely.point_on_surface(faces)).T
    inside = shapely.contains_xy(shape, x, y)
    sizes = shapely.area(faces[inside])
    if not sizes.sum() > 0:  # a sliver
        return np.ones((1, len(zones)), bool), np.ones(1)
    return shapely.contains_xy(zones, x[inside, None], y[inside, None]), sizes / sizes.sum()


def refuse_too_wide(shapes: np.ndarray, width: float) -> None:
    """The pieces of a stand grow with the square of the stands within reach."""
    sample = shapes[:: max(len(shapes) // SAMPLED, 1)]
    near = np.bincount(shapely.STRtree(shapes).query(sample, predicate="dwithin", distance=width)[0])
    if len(near) and (near**2.0).mean() * len(shapes) > MAX_EDGE_WORK:
        raise setting_error(
            "rules.edge_width",
            f"{width:g} m reaches {near.mean():,.0f} stands from each, and stands x the square of that is over the "
            f"limit of {MAX_EDGE_WORK:,}. Use a narrower edge, or fewer and larger stands.",
        )
