"""A synthetic forest with the totals that Kuloglu (2014) published for a boreal forest in Alberta."""

from collections.abc import Mapping
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from zonation.errors import InputError
from zonation.forest.mosaic import mosaic, smooth_field
from zonation.limits import MAX_STANDS

STANDS, FORESTED_STANDS, PAIRS = 287, 231, 870
TOTAL_HA, FORESTED_HA = 1725.27, 1350.5
VOLUME_M3 = {"conifer": 85_104, "deciduous": 126_076}
# Tables 3.4 and 3.5. The conifer shares are ours.
COVER_HA = {"conifer": 417.90, "conifer-deciduous": 11.96, "deciduous-conifer": 29.14, "deciduous": 891.50}
CONIFER_SHARE = np.array([0.9, 0.65, 0.35, 0.15])
AGE_HA = {50: 4.48, 60: 15.89, 65: 61.48, 70: 453.19, 80: 14.87, 85: 255.05, 90: 247.26, 100: 3.91, 105: 107.19}
AGE_HA |= {110: 173.30, 120: 12.416, 130: 1.44}
FEWEST_STANDS = 10
ORIGIN, CRS = np.array([440_000, 6_110_000]), "EPSG:26912"


def synthetic_stands(count: int, seed: int) -> gpd.GeoDataFrame:
    """Stand polygons with the thesis's totals, in proportion to their number."""
    if not FEWEST_STANDS <= count <= MAX_STANDS:
        raise InputError(f"stands: {count:,} is out of range. Ask for {FEWEST_STANDS} to {MAX_STANDS:,}.")
    rng, scale = np.random.default_rng(seed), count / STANDS
    shapes = mosaic(rng, count, round(PAIRS * scale))
    stretch = np.sqrt(TOTAL_HA * scale * 1e4 / shapely.area(shapes).sum())
    shapes = shapely.transform(shapes, lambda points: np.round(points * stretch + ORIGIN, 3))
    area, xy = shapely.area(shapes) / 1e4, shapely.get_coordinates(shapely.centroid(shapes))

    def patches(rows: np.ndarray, metres: float) -> np.ndarray:
        return smooth_field(rng, xy[rows], metres) + rng.normal(0, 0.35, len(rows))

    rank = np.argsort(np.argsort(patches(np.arange(count), 1500)))
    is_open = (rank >= round(FORESTED_STANDS * scale)).astype(np.int64)
    _match_areas(is_open, area, np.array([FORESTED_HA, TOTAL_HA - FORESTED_HA]) * scale)
    rows = np.flatnonzero(is_open == 0)
    cover = _classes(area[rows], patches(rows, 2200), COVER_HA)
    age = np.array(list(AGE_HA))[_classes(area[rows], patches(rows, 2600), AGE_HA)]
    stocking = (1 - np.exp(-age / 45)) ** 3 * rng.lognormal(0, 0.12, len(rows))
    share = np.clip(CONIFER_SHARE[cover] + rng.normal(0, 0.05, len(rows)), 0.01, 0.99)

    def spread(values: np.ndarray, blank: Any = 0) -> np.ndarray:
        column = np.full(count, blank, dtype=values.dtype)
        column[rows] = values
        return column

    table: dict[str, Any] = {"stand_id": np.arange(1, count + 1), "area_ha": area}
    table |= {"cover": spread(np.array(list(COVER_HA), dtype=object)[cover], "non-forest"), "age": spread(age)}
    for product, volume in {"conifer": stocking * share, "deciduous": stocking * (1 - share)}.items():
        table[f"{product}_m3_ha"] = spread((volume * VOLUME_M3[product] * scale / (volume @ area[rows])).round(2))
    low, high = xy.min(axis=0), xy.max(axis=0)
    for mill, place in {"sawmill_km": (0.1, -0.1), "pulpmill_km": (1.05, 0.8)}.items():
        table[mill] = (np.hypot(*(xy - low - (high - low) * place).T) / 1000).round(3)
    return gpd.GeoDataFrame(table, geometry=shapes, crs=CRS)


def _classes(area: np.ndarray, order: np.ndarray, hectares: Mapping[Any, float]) -> np.ndarray:
    """Deal the stands, in this order, into classes with these shares of the area."""
    wanted = np.array(list(hectares.values())) * area.sum() / sum(hectares.values())
    ranked = np.argsort(order)
    classes = np.empty(len(area), dtype=np.int64)
    classes[ranked] = np.searchsorted(np.cumsum(wanted), np.cumsum(area[ranked]) - area[ranked] / 2)
    for empty in np.setdiff1d(np.arange(len(wanted)), classes):
        spare = np.flatnonzero(classes == wanted.argmax())
        if len(spare) > 1:
            classes[spare[np.abs(area[spare] - wanted[empty]).argmin()]] = empty
    _match_areas(classes, area, wanted)
    return classes


def _match_areas(classes: np.ndarray, area: np.ndarray, wanted: np.ndarray) -> None:
    """Trade stands with larger classes until each class has its area, as nearly as the stands allow."""
    for small in np.argsort(wanted)[:-1]:
        for _ in range(2000):
            own, others = np.flatnonzero(classes == small), np.flatnonzero(wanted[classes] > wanted[small])
            excess = area[own].sum() - wanted[small]
            if abs(excess) < 1e-3 * wanted[small] or not len(own) or not len(others):
                break
            others = others[np.argsort(area[others])]
            above = np.searchsorted(area[others], area[own] - excess)
            partner = others[np.clip([above - 1, above], 0, len(others) - 1)]
            left = np.abs(excess - area[own] + area[partner])
            side, best = np.unravel_index(left.argmin(), left.shape)
            if left[side, best] >= abs(excess):
                break
            classes[own[best]], classes[partner[side, best]] = classes[partner[side, best]], small
