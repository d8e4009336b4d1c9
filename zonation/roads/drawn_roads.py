"""Where the roads run, before any cost is known."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, kw_only=True)
class DrawnRoads:
    """Its fields mean what a Network's do."""

    segment_ids: np.ndarray
    ends: np.ndarray
    km: np.ndarray
    source: np.ndarray  # each segment's row in the user's table, or NONE for a proposed one
    lines: list[np.ndarray]  # each one's vertices
    node_ids: np.ndarray
    node_xy: np.ndarray
    landing: np.ndarray
    mill_node: np.ndarray


def new_ids(stem: str, count: int, taken: np.ndarray) -> np.ndarray:
    """Such as P1 and P2."""
    while any(name.startswith(stem) and name[len(stem) :].isdigit() for name in taken):
        stem += "_"
    return np.array([f"{stem}{number}" for number in range(1, count + 1)], dtype=object)
