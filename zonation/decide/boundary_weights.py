"""What a front says of the weight on the reserve's boundary, which is Marxan's BLM."""

import numpy as np
import pandas as pd

from zonation.model.objectives import Objectives
from zonation.schedules.marxan import BOUNDARY


def boundary_weights(objectives: Objectives, values: np.ndarray) -> pd.DataFrame | None:
    """For a front of boundary against one other figure, whose weight is 1: each plan that is best for some weights.

    The `knee` is the best for the weight at which the two ends of the front draw level.
    """
    if len(objectives.terms) != 2 or BOUNDARY not in objectives.names or any(objectives.deviations):
        return None
    place = objectives.names.index(BOUNDARY)
    boundary, other = objectives.of(values)[:, [place, 1 - place]].T
    if objectives.negated[place]:
        return None
    hull = _lower_hull(boundary, other)
    level = np.diff(other[hull]) / -np.diff(boundary[hull])  # the weight at which each gives way to the next
    even = np.ptp(other[hull]) / (np.ptp(boundary[hull]) or 1)
    columns = {
        "weight_from": np.append(0, level),
        "weight_to": np.append(level, np.inf),
        "plan_id": hull + 1,
        objectives.names[1 - place]: values[hull, objectives.terms.slot[1 - place]],
        BOUNDARY: boundary[hull],
        "knee": np.arange(len(hull)) == np.argmin(other[hull] + even * boundary[hull]),
    }
    return pd.DataFrame(columns)


def _lower_hull(boundary: np.ndarray, other: np.ndarray) -> np.ndarray:
    """The rows, from the one for no weight to the one with the least boundary."""
    hull: list[int] = []

    def level(first: int, second: int) -> float:
        return (other[second] - other[first]) / (boundary[first] - boundary[second])

    for row in np.lexsort((boundary, other)).tolist():
        if hull and boundary[row] >= boundary[hull[-1]]:
            continue
        while len(hull) > 1 and level(hull[-1], row) <= level(hull[-2], hull[-1]):
            hull.pop()
        hull.append(row)
    return np.array(hull)
