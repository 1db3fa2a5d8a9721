"""Where a map's local frame lies on the Earth."""

import re
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from farhelm_agent.compiled import Array

MGRS_SQUARE_M = 100_000.0

_WGS84 = "EPSG:4326"
_BANDS = "CDEFGHJKLMNPQRSTUVWX"
_COLUMNS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_ROWS = _COLUMNS[:20]
_MGRS = re.compile(rf"([0-9]{{1,2}})([{_BANDS}])([{_COLUMNS}])([{_ROWS}])([0-9]{{0,10}})")


@dataclass(frozen=True, slots=True)
class Anchor:
    """The local frame is a projected CRS, shifted: its y runs to grid north, not to true north."""

    crs: str
    """As pyproj reads it. Its unit is the metre."""
    x: float = 0.0
    """The local origin's easting."""
    y: float = 0.0
    """The local origin's northing."""
    approximate: bool = False
    """The file names only a place, which is taken for the origin. It may be kilometres off."""

    def to_wgs84(self, points: ArrayLike) -> Array:
        """Rows of latitude and longitude, for rows of local x and y."""
        east, north = (np.reshape(points, (-1, 2)) + np.array([self.x, self.y])).T
        return _transform(self.crs, _WGS84, east, north)[:, ::-1]

    def to_local(self, places: ArrayLike) -> Array:
        """Rows of local x and y, for rows of latitude and longitude."""
        latitude, longitude = np.reshape(places, (-1, 2)).T
        return np.asarray(_transform(_WGS84, self.crs, longitude, latitude) - (self.x, self.y))


def _transform(source: str, target: str, first: Array, second: Array) -> Array:
    # Imported late, because built-in scenarios have no use for it.
    from pyproj import Transformer

    transformer = Transformer.from_crs(source, target, always_xy=True)
    return np.column_stack(transformer.transform(first.tolist(), second.tolist()))


def is_metric_projection(crs: str) -> bool:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError

    try:
        system = CRS(crs)
        Transformer.from_crs(system, _WGS84)
    except ProjError:
        return False
    return system.is_projected and system.axis_info[0].unit_name == "metre"


def around(latitude: float, longitude: float) -> Anchor:
    """For a map that says no more than where it roughly is."""
    crs = f"+proj=tmerc +lat_0={latitude:.9f} +lon_0={longitude:.9f} +datum=WGS84"
    return Anchor(crs, approximate=True)


def utm_zone(latitude: float, longitude: float) -> Anchor:
    """The standard zone, with the exceptions for Norway and Svalbard; UPS near the poles."""
    if not -80 <= latitude < 84:
        return Anchor("EPSG:32661" if latitude > 0 else "EPSG:32761")
    zone = int((longitude + 180) // 6) % 60 + 1
    if 56 <= latitude < 64 and 3 <= longitude < 6:
        zone = 32
    elif latitude >= 72 and 0 <= longitude < 42:
        zone = 31 + 2 * int((longitude + 3) // 12)
    return _zone(zone, north=latitude >= 0)


def _zone(number: int, north: bool) -> Anchor:
    return Anchor(f"EPSG:{(32600 if north else 32700) + number}")


def mgrs_square(code: str) -> Anchor | None:
    """The south-west corner of the 100 km square that a code such as 54SVE036736 lies in."""
    parts = _MGRS.fullmatch(code.replace(" ", "").upper())
    if parts is None or not 1 <= (number := int(parts[1])) <= 60:
        return None
    column = _COLUMNS.index(parts[3]) - 8 * ((number - 1) % 3)
    if not 0 <= column < 8:
        return None
    latitude = 8 * _BANDS.index(parts[2]) - 76
    zone = _zone(number, north=latitude > 0)
    band_middle = float(zone.to_local([latitude, 6 * number - 183])[0, 1]) / MGRS_SQUARE_M
    # The row letters repeat every 2,000 km, and the band tells which turn is meant.
    row = _ROWS.index(parts[4]) - (0 if number % 2 else 5)
    row += len(_ROWS) * round((band_middle - row) / len(_ROWS))
    return Anchor(zone.crs, (column + 1) * MGRS_SQUARE_M, row * MGRS_SQUARE_M)
