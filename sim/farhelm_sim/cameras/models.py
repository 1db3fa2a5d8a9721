"""What road users and obstacles look like. Sizes are a full-size car's world's, times `scale`."""

import math
import re
from functools import lru_cache

import numpy as np
import shapely

from farhelm_protocol.messages.telemetry import ObjectKind
from farhelm_sim.cameras.faces import Colour, Faces, block, faces_of, joined, raised, walls
from farhelm_sim.maps.street_map import WALL, Obstacle
from farhelm_sim.shapes import outline_edges

_PAINTS = ((52, 104, 178), (196, 58, 50), (226, 228, 230), (58, 132, 104), (226, 170, 48))
_PLASTERS = ((214, 196, 168), (186, 140, 116), (196, 200, 204))
_TYRE, _GLASS, _SKIN = (26, 27, 30), (52, 68, 84), (226, 180, 150)
_RED, _WHITE, _STEEL, _ORANGE = (226, 44, 40), (248, 248, 244), (140, 146, 152), (232, 140, 40)
_VEHICLE_WORDS: dict[str, ObjectKind] = {
    "car": "car",
    "taxi": "car",
    "van": "truck",
    "lorry": "truck",
    "truck": "truck",
    "bus": "bus",
}
_BUILDING_M2 = 70.0
_POST_M2 = 0.5
_MAX_PANELS = 400


@lru_cache(maxsize=256)
def road_user(kind: ObjectKind, length: float, width: float, paint: int, scale: float) -> Faces:
    """About its centre, facing east."""
    colour = _PAINTS[paint % len(_PAINTS)]
    if kind == "pedestrian":
        return _person(min(length, 0.3 * scale), width, 0.0, colour, scale)
    if kind in ("bicycle", "motorcycle"):
        frame = block((-length / 2, length / 2), (-width / 8, width / 8), (0, 0.7 * scale), _TYRE)
        return joined([frame, _person(0.35 * scale, width, 0.3 * scale, colour, scale)])
    if kind == "unknown":
        return block((-length / 2, length / 2), (-width / 2, width / 2), (0, scale), _ORANGE)
    return _vehicle(kind, length / 2, width / 2, colour)


def _person(depth: float, width: float, foot: float, colour: Colour, scale: float) -> Faces:
    along, half, head = (-depth / 2, depth / 2), width / 2, (-0.1 * scale, 0.1 * scale)
    legs = [(-0.7 * half, -0.1 * half), (0.1 * half, 0.7 * half)]
    return joined(
        [
            *(block(along, leg, (foot, 0.85 * scale), (44, 52, 78)) for leg in legs),
            block(along, (-half, half), (0.85 * scale, 1.48 * scale), colour, (0, half / 6)),
            block(head, head, (1.5 * scale, 1.76 * scale), _SKIN),
        ]
    )


def _vehicle(kind: ObjectKind, end: float, side: float, colour: Colour) -> Faces:
    """Heights follow the width, so that a model car's world needs no other numbers."""
    along, across = (-end, end), (-side, side)
    parts = [
        block((axle - 0.35 * side, axle + 0.35 * side), wheel, (0, 0.5 * side), _TYRE)
        for axle in (-0.62 * end, 0.62 * end)
        for wheel in ((-side, -0.72 * side), (0.72 * side, side))
    ]
    belt = (0.98 if kind == "car" else 2.4) * side
    parts.append(block(along, across, (0.27 * side, belt), colour))
    if kind == "car":
        cabin, taper = (-0.78 * end, 0.45 * end), (0.24 * end, 0.16 * side)
        parts.append(block(cabin, across, (belt, 1.52 * side), _GLASS, taper, top=colour))
    else:
        first = -0.9 * end if kind == "bus" else end - side
        panes = [(first, -side, end, -side), (end, -side, end, side), (end, side, first, side)]
        parts.append(walls(np.array(panes), 1.35 * side, 2.05 * side, _GLASS, inset=0.06))
    for near, far in ((-0.92 * side, -0.5 * side), (0.5 * side, 0.92 * side)):
        lamps = np.array([(end, near, end, far), (-end, far, -end, near)])
        parts.append(walls(lamps, 0.68 * side, 0.84 * side, [_WHITE, (150, 16, 16)]))
    model = joined(parts)
    return model._replace(anchors=np.zeros_like(model.anchors))


def obstacle_faces(obstacle: Obstacle, number: int, scale: float) -> Faces:
    """The name, or else the size, picks the look."""
    area, words = obstacle.area, set(re.findall(r"[a-z]+", obstacle.name.lower()))
    if not obstacle.lidar:
        return _tape(area, scale)
    if obstacle.name == WALL:
        # Traced cells have a corner at every step, and each face is a call to paint.
        panels = _panels(shapely.simplify(area, 0.4 * scale), 3 * scale)
        bands = (0, 0.4 * scale, _STEEL), (0.4 * scale, 4 * scale, _PLASTERS[0])
        return joined(walls(panels, *band) for band in bands)
    if vehicle := _parked_vehicle(area, words, number, scale):
        return vehicle
    if area.area < _POST_M2 * scale**2:
        return _prism(area, scale, [(0.35, _ORANGE), (0.6, _WHITE), (0.95, _ORANGE)])
    if words & {"fence", "barrier"}:
        panels = _panels(area, 0.6 * scale)
        board = walls(panels, 0.75 * scale, 1.1 * scale, _stripes(len(panels)))
        foot = walls(panels, 0, 0.75 * scale, _STEEL)
        return joined([_lid(area, 1.1 * scale, (150, 128, 100)), foot, board])
    if words & {"building", "house"} or area.area > _BUILDING_M2 * scale**2:
        panels = _panels(area, 3 * scale)
        shell = walls(panels, 0, 6.5 * scale, _PLASTERS[number % len(_PLASTERS)])
        floors = [walls(panels, sill * scale, (sill + 1.3) * scale, _GLASS, 0.3) for sill in (1, 4)]
        return joined([shell, *floors])
    paint = (_ORANGE, (222, 184, 52), (96, 128, 150))[number % 3]
    return _prism(area, scale, [(0.2, (70, 72, 76)), (1.6, paint)])


def _parked_vehicle(
    area: shapely.Geometry, words: set[str], number: int, scale: float
) -> Faces | None:
    box = shapely.oriented_envelope(area)
    if area.area < 0.95 * box.area or not isinstance(box, shapely.Polygon):
        return None
    corners = shapely.get_coordinates(box)
    short, long = sorted(np.diff(corners[:3], axis=0), key=lambda side: math.hypot(*side))
    length, width = math.hypot(*long), math.hypot(*short)
    kind = next((kind for word, kind in _VEHICLE_WORDS.items() if word in words), None)
    unnamed = words <= {"map", "obstacle"}
    if unnamed and 1.6 < width / scale < 2.7 and 3.8 < length / scale < 13:
        kind = "car" if length / scale < 5.2 else "truck"
    if kind is None:
        return None
    x, y = corners[:4].mean(axis=0)
    return road_user(kind, length, width, number, scale).placed(x, y, math.atan2(long[1], long[0]))


def _tape(area: shapely.Geometry, scale: float) -> Faces:
    panels, half = _panels(area, 0.35 * scale), 0.03 * scale
    post = block((-half, half), (-half, half), (0, 1.1 * scale), _STEEL)
    posts = [post.placed(x, y, 0.0) for x, y, _, _ in outline_edges(area)[:_MAX_PANELS]]
    return joined([*posts, walls(panels, 0.88 * scale, 1.02 * scale, _stripes(len(panels)))])


def _prism(area: shapely.Geometry, scale: float, bands: list[tuple[float, Colour]]) -> Faces:
    panels, low, parts = _panels(area, 2 * scale), 0.0, []
    for high, colour in bands:
        parts.append(walls(panels, low * scale, high * scale, colour))
        low = high
    return joined([_lid(area, low * scale, bands[-1][1]), *parts])


def _lid(area: shapely.Geometry, height: float, colour: Colour) -> Faces:
    pieces = shapely.get_parts(shapely.constrained_delaunay_triangles(area))
    # A triangle's ring repeats its first corner, which makes it a quadrilateral.
    rings = shapely.get_coordinates(shapely.orient_polygons(pieces)).reshape(-1, 4, 2)
    return faces_of(raised(rings, height), colour, rings[:, :3].mean(axis=1))


def _panels(area: shapely.Geometry, length: float) -> np.ndarray:
    """Short faces sort well by distance."""
    return outline_edges(shapely.segmentize(area, max(length, area.length / _MAX_PANELS)))


def _stripes(count: int) -> np.ndarray:
    return np.array([_RED, _WHITE])[np.arange(count) % 2]
