"""How much of their outlines two stand polygons share."""

import numpy as np
import shapely

TOLERANCE = 0.02  # metres. Rounding to the centimetre can part a corner from an edge by 1.4 cm
SIX_DECIMALS = 0.16  # the same for degrees with six decimals, as GeoJSON's standard advises


def shared_lengths(outlines: np.ndarray, pairs: np.ndarray, in_degrees: bool) -> np.ndarray:
    """Each one's corners are first snapped to the other. Two that overlap share half the outline of their overlap."""
    tolerance = SIX_DECIMALS if in_degrees else TOLERANCE
    first, second = outlines[pairs.T]
    first = shapely.snap(first, second, tolerance)
    second = shapely.snap(second, first, tolerance)
    first, second = (shapely.make_valid(one, method="structure", keep_collapsed=False) for one in (first, second))
    inside = (shapely.intersection(shapely.boundary(one), other) for one, other in [(first, second), (second, first)])
    lengths = sum(map(shapely.length, inside)) / 2
    return np.where(lengths > tolerance, lengths, 0.0)
