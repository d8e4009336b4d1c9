"""Which weight to put on the boundary, in a short table and a sentence."""

import numpy as np
import pandas as pd

from zonation.files.numbers import number
from zonation.results.records import FrontRecord
from zonation.schedules.marxan import BOUNDARY

MOST_ROWS = 12


def weight_word(front: FrontRecord) -> str:
    return "BLM" if front.model.settings.marxan else "Weight"


def shortlist(weights: pd.DataFrame) -> pd.DataFrame:
    """The ends, the knee, and rows at even steps along the front between them."""
    if len(weights) <= MOST_ROWS:
        return weights
    points = weights.iloc[:, 3:5].to_numpy(float)
    along = np.abs((points - points[0]) / np.maximum(np.ptp(points, axis=0), 1e-300)).sum(axis=1)
    rows = np.abs(along[:, None] - np.linspace(0, along[-1], MOST_ROWS - 1)).argmin(axis=0)
    return weights.iloc[np.union1d(rows, np.flatnonzero(weights["knee"]))]


def at_the_knee(front: FrontRecord, weights: pd.DataFrame) -> str:
    if len(weights) < 3:
        return "The front has no bend, so no weight stands out."
    knee = weights[weights["knee"]].iloc[0]
    other = weights.columns[3]
    first = weights.iloc[0]
    cut = 1 - knee[BOUNDARY] / first[BOUNDARY]
    change = f"{knee[other] / first[other] - 1:+.1%}" if first[other] > 0 else number(knee[other] - first[other])
    word = "BLM" if front.model.settings.marxan else f"weight on {BOUNDARY}"
    gaps = f" The table has only some of {len(weights)} such plans." if len(weights) > MOST_ROWS else ""
    return (
        f"The front bends most at plan {knee['plan_id']}, which is the best for a {word} from "
        f"{number(knee['weight_from'], 0)} to {number(knee['weight_to'], 0)}. Against no weight, its boundary is "
        f"{cut:.0%} shorter, and its {other} changes by {change}.{gaps}"
    )
