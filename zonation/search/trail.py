"""A front as it was at some generations of its search. Their hypervolumes can't be measured until it has ended."""

import numpy as np

MOST_FRONTS = 24
Trail = dict[int, np.ndarray]  # by generation: the objectives of the feasible plans


def _stride(generation: int) -> int:
    return 1 << ((generation - 1) // MOST_FRONTS).bit_length()


def is_on_trail(generation: int, latest: int) -> bool:
    """The first generation always is. The others are evenly spaced, and thinned as the search grows long."""
    return (generation - 1) % _stride(latest) == 0


def extended(trail: Trail, generation: int, points: np.ndarray) -> Trail:
    kept = {earlier: front for earlier, front in trail.items() if is_on_trail(earlier, generation)}
    return kept | {generation: points}


def trail_as_arrays(trail: Trail) -> dict[str, np.ndarray]:
    rows = [np.insert(points, 0, generation, axis=1) for generation, points in trail.items()]
    return {"trail": np.vstack(rows)} if rows else {}


def trail_from_arrays(arrays: dict[str, np.ndarray], objectives: int) -> Trail:
    if "trail" not in arrays:
        return {}
    rows = arrays["trail"].astype(float).reshape(len(arrays["trail"]), 1 + objectives)
    if not np.isfinite(rows).all():
        raise ValueError("its earlier fronts can't be right")
    return {int(generation): rows[rows[:, 0] == generation, 1:] for generation in np.unique(rows[:, 0])}
