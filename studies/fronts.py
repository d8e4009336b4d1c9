"""How the benchmarks judge a front."""

import moocore
import numpy as np

import zonation

SAMPLES = 200_000


def hypervolumes(fronts: list[zonation.Front]) -> list[float]:
    """The share of a box that each front dominates. The box reaches 10% past the worst of any of them."""
    points = [front.objectives.to_numpy() for front in fronts]
    low, high = np.vstack(points).min(axis=0), np.vstack(points).max(axis=0)
    scaled = [(found - low) / (1.1 * (high - low)) for found in points]
    return [moocore.hv_approx(found, np.ones(len(low)), nsamples=SAMPLES) for found in scaled]
