"""Mills that are given by their coordinates."""

from collections.abc import Iterable, Mapping

import numpy as np

from zonation.errors import setting_error
from zonation.files.spec import Mill
from zonation.forest.forest import Forest

IMPOSSIBLE_MILL = 2000  # km; beyond this, the mill's coordinates are in another system
BESIDE_THE_ROAD = 500  # metres
IN_OWN_COORDINATES = "Give [x, y] in the stands' own coordinates."


def mill_points(forest: Forest, mills: Mapping[str, Mill]) -> np.ndarray:
    """In metres."""
    for name, mill in mills.items():
        if mill.at is None:
            raise setting_error(f"mills.{name}.node", "these roads have no named nodes. Give `at = [x, y]` instead.")
    if forest.xy is None:
        raise setting_error("roads", "the stands have no coordinates. Give polygons, or x and y columns.")
    points = forest.ground.to_metres(np.array([mill.at for mill in mills.values()], dtype=float))
    for name, point in zip(mills, points, strict=True):
        if not np.hypot(*(forest.xy - point).T).min() < 1000 * IMPOSSIBLE_MILL:
            raise setting_error(f"mills.{name}.at", f"is over {IMPOSSIBLE_MILL:,} km away. {IN_OWN_COORDINATES}")
    return points


def note_distances(forest: Forest, names: Iterable[str], metres: np.ndarray) -> None:
    forest.notes += [
        f"mills.{name} lies {far / 1000:,.1f} km from the nearest road. Its wood is hauled to that road's nearest "
        "point, and no farther. Take the rest of the haul off its prices."
        for name, far in zip(names, metres, strict=True)
        if far > BESIDE_THE_ROAD
    ]
