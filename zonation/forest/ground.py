"""From a layer's own coordinates to true metres on the ground."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from zonation.errors import file_error, setting_error

METRES = {"m": 1.0, "km": 1000.0, "ft": 0.3048, "us-ft": 1200 / 3937}
HALF_THE_EQUATOR = 2e7  # metres
TOLERATED_DISTORTION = 0.01


@dataclass(frozen=True)
class Ground:
    crs: str | None = None  # as WKT
    scale: float = 1.0
    local: str | None = None  # an equal-area projection to measure in, where the CRS itself won't do

    def to_metres(self, xy: np.ndarray) -> np.ndarray:
        if self.local is None:
            return xy * self.scale
        from pyproj import Transformer

        return np.column_stack(Transformer.from_crs(self.crs, self.local, always_xy=True).transform(*xy.T))

    def from_metres(self, xy: np.ndarray) -> np.ndarray:
        if self.local is None:
            return xy / self.scale
        from pyproj import Transformer

        return np.column_stack(Transformer.from_crs(self.local, self.crs, always_xy=True).transform(*xy.T))

    def agrees_with(self, unit: str) -> bool:
        if self.crs is None:
            return True
        from pyproj import CRS

        system = CRS(self.crs)
        own = None if system.is_geographic else system.axis_info[0].unit_conversion_factor
        return own is None if unit == "degrees" else own is not None and bool(np.isclose(own, METRES[unit]))


def find_ground(crs: Any, unit: str | None, bounds: np.ndarray, name: str) -> Ground:
    """`bounds` is left, bottom, right, top. A CRS wins over a unit."""
    if crs is None and unit is None:
        guess = "degrees" if looks_like_degrees(bounds) else "m"
        raise file_error(
            name,
            f'has no coordinate system, so its units are unknown. Under [forest], set crs = "EPSG:..." or '
            f'coordinate_unit = "m", "ft" or "degrees" (the coordinates look like "{guess}").',
        )
    if crs is None and unit != "degrees":
        return Ground(scale=METRES[str(unit)])
    from pyproj import CRS, Transformer
    from pyproj.exceptions import CRSError

    try:
        system = CRS.from_user_input(crs or "EPSG:4326")
    except CRSError:
        raise setting_error(
            "forest.crs", f'{crs!r} is not a known coordinate system. Write it like "EPSG:3005".'
        ) from None
    if system.is_geographic and not looks_like_degrees(bounds):
        raise file_error(
            name,
            f"its coordinate system is in degrees, but its coordinates reach {np.abs(bounds).max():,.0f}. "
            'Set the true one under [forest]: crs = "EPSG:...".',
        )
    scale = system.axis_info[0].unit_conversion_factor
    if system.geodetic_crs is None:  # a local survey grid
        return Ground(system.to_wkt(), scale)
    centre = (bounds[:2] + bounds[2:]) / 2
    if system.is_geographic and bounds[2] - bounds[0] > 180:  # across the date line
        centre[0] += 180
    elif not system.is_geographic and (bounds[2] - bounds[0]) * scale > HALF_THE_EQUATOR:  # the same, on a world map
        centre[0] = bounds[2] - 1000 / scale
    corner = centre + np.array([[0, 0], [100, 0], [0, 100]]) / (1e7 if system.is_geographic else scale)
    lon, lat = Transformer.from_crs(system, "EPSG:4326", always_xy=True).transform(*corner.T)
    if not np.isfinite([lon, lat]).all():
        raise file_error(name, "its coordinates lie outside its coordinate system. Set `crs` under [forest].")
    true = np.array([CRS("EPSG:4326").get_geod().inv(lon[0], lat[0], lon[i], lat[i])[2] for i in (1, 2)]) / 100  # type: ignore[union-attr]
    method = system.coordinate_operation.method_name if system.coordinate_operation else ""
    mercator = "Mercator" in method and not any(word in method for word in ("Transverse", "Oblique"))
    if system.is_geographic or mercator or np.abs(np.append(true, true.prod()) - 1).max() > TOLERATED_DISTORTION:
        return Ground(system.to_wkt(), local=f"+proj=laea +lon_0={lon[0]:.6f} +lat_0={lat[0]:.6f} +datum=WGS84")
    return Ground(system.to_wkt(), scale)


def looks_like_degrees(bounds: np.ndarray) -> bool:
    return bool(np.abs(bounds[::2]).max() <= 360 and np.abs(bounds[1::2]).max() <= 90)
