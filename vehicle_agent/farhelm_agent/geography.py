"""Where a world frame lies on the Earth. pyproj is imported late, as most drives need none."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

import farhelm_protocol

if TYPE_CHECKING:
    from pyproj import Transformer

_WGS84 = "EPSG:4326"


@dataclass(frozen=True, slots=True)
class Anchor:
    """The world frame is a projected CRS, shifted: its y runs to grid north, not to true north."""

    crs: str
    """As pyproj reads it, such as "EPSG:32633" for UTM zone 33 north. Its unit is the metre."""
    x: float = 0.0
    """The easting of the world frame's origin."""
    y: float = 0.0
    """Its northing."""
    approximate: bool = False
    """Only a place is known, which is taken for the origin. It may be kilometres off."""

    def to_wgs84(self, points: ArrayLike) -> NDArray[np.float64]:
        """Rows of latitude and longitude, for rows of x and y."""
        east, north = (np.reshape(points, (-1, 2)) + np.array([self.x, self.y])).T
        places = _transformer(self.crs, _WGS84).transform(east.tolist(), north.tolist())
        return np.column_stack(places)[:, ::-1]

    def to_local(self, places: ArrayLike) -> NDArray[np.float64]:
        """Rows of x and y, for rows of latitude and longitude."""
        latitude, longitude = np.reshape(places, (-1, 2)).T
        points = _transformer(_WGS84, self.crs).transform(longitude.tolist(), latitude.tolist())
        return np.asarray(np.column_stack(points) - (self.x, self.y))


@lru_cache(maxsize=16)
def _transformer(source: str, target: str) -> "Transformer":
    from pyproj import Transformer

    return Transformer.from_crs(source, target, always_xy=True)


def project_step(
    anchor: Anchor, latitude: float, longitude: float, heading_deg: float
) -> tuple[float, float, float, float]:
    """The x, y, yaw and length, in the world frame, of a step of one metre on the ground.

    Projecting both of its ends takes in the grid's convergence, whatever the projection.
    """
    from pyproj import Geod

    ahead_longitude, ahead_latitude, _ = Geod(ellps="WGS84").fwd(
        longitude, latitude, heading_deg, 1.0
    )
    ends = anchor.to_local([[latitude, longitude], [ahead_latitude, ahead_longitude]])
    (x, y), (ahead_x, ahead_y) = ends.tolist()
    return x, y, math.atan2(ahead_y - y, ahead_x - x), math.hypot(ahead_x - x, ahead_y - y)


def tie_point(anchor: Anchor, x: float, y: float) -> farhelm_protocol.Anchor | None:
    """The anchor for a page that knows no projections. None where the CRS does not reach."""
    latitude, longitude = anchor.to_wgs84([x, y])[0].tolist()
    if not math.isfinite(latitude + longitude):
        return None
    _, _, north, scale = project_step(anchor, latitude, longitude, 0.0)
    if not 0.5 <= scale <= 2:
        return None
    return farhelm_protocol.Anchor(
        x=x,
        y=y,
        latitude_deg=latitude,
        longitude_deg=longitude,
        convergence_rad=math.remainder(north - math.pi / 2, math.tau),
        scale=scale,
        approximate=anchor.approximate,
    )


def is_metric_projection(crs: str) -> bool:
    from pyproj import CRS
    from pyproj.exceptions import ProjError

    try:
        system = CRS(crs)
        _transformer(crs, _WGS84)
    except ProjError:
        return False
    return system.is_projected and system.axis_info[0].unit_name == "metre"


def utm_zone(latitude: float, longitude: float) -> Anchor:
    """The standard zone, with the exceptions for Norway and Svalbard; UPS near the poles."""
    if not -80 <= latitude < 84:
        return Anchor("EPSG:32661" if latitude > 0 else "EPSG:32761")
    zone = int((longitude + 180) // 6) % 60 + 1
    if 56 <= latitude < 64 and 3 <= longitude < 6:
        zone = 32
    elif latitude >= 72 and 0 <= longitude < 42:
        zone = 31 + 2 * int((longitude + 3) // 12)
    return numbered_zone(zone, north=latitude >= 0)


def numbered_zone(number: int, north: bool) -> Anchor:
    return Anchor(f"EPSG:{(32600 if north else 32700) + number}")
