"""Polygons that run side by side across a thin gap, such as a road or a ditch, and so count as no neighbours."""

from math import ceil

import numpy as np

from zonation.forest.forest import Forest

WIDEST = 30.0  # metres
SHORTEST, TIMES_ITS_WIDTH = 20.0, 4  # how far they must run together, or else it is a corner
SAMPLED, LEAST_SHARE = 600, 0.02


def thin_gaps(forest: Forest) -> str | None:
    """A note, if they are more than a few of the pairs."""
    if forest.outlines is None or forest.pairs is None:
        return None
    import shapely

    shapes, count = forest.outlines, len(forest)
    tree, sample = shapely.STRtree(shapes), np.random.default_rng(0).permutation(count)[:SAMPLED]
    own, other = tree.query(shapes[sample], "dwithin", WIDEST)
    pairs = np.unique(np.sort(np.column_stack([sample[own], other]), axis=1), axis=0)
    known = np.isin(pairs @ [count, 1], forest.pairs @ [count, 1])
    apart = pairs[~known & (pairs[:, 0] != pairs[:, 1])]
    lines = shapely.shortest_line(*shapes[apart.T])
    width = shapely.length(lines)
    empty = width > 0
    empty[tree.query(shapely.centroid(lines), "intersects")[0]] = False  # a third stand lies between
    apart, width = apart[empty], width[empty]
    reach = shapely.buffer(shapes[apart[:, 1]], 1.5 * width + 1, quad_segs=2)
    along = shapely.length(shapely.intersection(shapely.boundary(shapes[apart[:, 0]]), reach))
    thin = along >= np.maximum(SHORTEST, TIMES_ITS_WIDTH * (1.5 * width + 1))
    if not thin.any() or thin.sum() < LEAST_SHARE * known.sum():
        return None
    seen = 1 - (1 - len(sample) / count) ** 2  # the chance that a pair has a stand in the sample
    number = f"{thin.sum():,}" if seen == 1 else f"About {float(f'{thin.sum() / seen:.2g}'):,.0f}"
    first, second = forest.ids[apart[thin][0]]
    return (
        f"{number} pair(s) of stands, such as {first} and {second}, run side by side across a gap of typically "
        f"{np.median(width[thin]):.2g} m, and are not neighbours. If cuts on both sides of a road or a ditch make one "
        f"opening, set neighbours = {ceil(np.percentile(width[thin], 95) + 0.05)} under [forest]."
    )
