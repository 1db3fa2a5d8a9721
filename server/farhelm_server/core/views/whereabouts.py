"""A pose on the Earth, from the tangent plane at a vehicle's anchor."""

import math

from farhelm_protocol import Anchor, Pose, Whereabouts

_EQUATOR_RADIUS_M = 6_378_137.0
_ECCENTRICITY_SQUARED = 6.69437999014e-3


def whereabouts(anchor: Anchor, pose: Pose) -> Whereabouts:
    """To first order: within 2 m at 3 km from an anchor in the middle latitudes."""
    dx, dy = (pose.x - anchor.x) / anchor.scale, (pose.y - anchor.y) / anchor.scale
    cos, sin = math.cos(anchor.convergence_rad), math.sin(anchor.convergence_rad)
    east, north = dx * cos + dy * sin, dy * cos - dx * sin
    latitude = math.radians(anchor.latitude_deg)
    flattening = 1 - _ECCENTRICITY_SQUARED * math.sin(latitude) ** 2
    across_m = _EQUATOR_RADIUS_M / math.sqrt(flattening)
    along_m = across_m * (1 - _ECCENTRICITY_SQUARED) / flattening
    longitude_deg = anchor.longitude_deg + math.degrees(east / (across_m * math.cos(latitude)))
    return Whereabouts(
        latitude_deg=min(max(math.degrees(latitude + north / along_m), -90.0), 90.0),
        longitude_deg=(longitude_deg + 180) % 360 - 180,
        heading_deg=(90 + math.degrees(anchor.convergence_rad - pose.yaw)) % 360,
        approximate=anchor.approximate,
    )
