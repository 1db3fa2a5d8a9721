"""A path is a table with one row per point: station, x, y, heading and curvature.

Heading and curvature follow the direction of travel, and the heading is unwrapped. Reversing is
planned as driving forward with the body turned round.
"""

import math

import numpy as np

from farhelm_agent.compiled import Array, kernel

Path = Array
S, X, Y, HEADING, CURVATURE = range(5)


@kernel
def turn(start: float, end: float) -> float:
    """The shorter rotation from one heading to another."""
    return (end - start + math.pi) % (2 * math.pi) - math.pi


@kernel
def advance(
    x: float, y: float, heading: float, curvature: float, distance: float
) -> tuple[float, float, float]:
    """The pose after a circular arc."""
    half = 0.5 * curvature * distance
    chord = distance * math.sin(half) / half if abs(half) > 1e-9 else distance
    return (
        x + chord * math.cos(heading + half),
        y + chord * math.sin(heading + half),
        heading + 2 * half,
    )


@kernel
def through(points: Array) -> Path:
    """The path through two or more distinct points."""
    count = len(points)
    path = np.zeros((count, 5))
    chords = np.zeros(count - 1)
    for k in range(count):
        path[k, X], path[k, Y] = points[k, 0], points[k, 1]
    for k in range(count - 1):
        dx, dy = points[k + 1, 0] - points[k, 0], points[k + 1, 1] - points[k, 1]
        path[k + 1, S] = path[k, S] + math.hypot(dx, dy)
        previous = chords[k - 1] if k else 0.0
        chords[k] = previous + turn(previous, math.atan2(dy, dx))
    for k in range(1, count - 1):
        path[k, CURVATURE] = 2 * (chords[k] - chords[k - 1]) / (path[k + 1, S] - path[k - 1, S])
        path[k, HEADING] = chords[k - 1] + 0.5 * path[k, CURVATURE] * (path[k, S] - path[k - 1, S])
    path[0, CURVATURE], path[-1, CURVATURE] = path[1, CURVATURE], path[-2, CURVATURE]
    path[0, HEADING] = chords[0] - 0.5 * path[0, CURVATURE] * path[1, S]
    path[-1, HEADING] = chords[-1] + 0.5 * path[-1, CURVATURE] * (path[-1, S] - path[-2, S])
    return path


@kernel
def row_before(path: Path, station: float) -> int:
    """The first row of the piece that holds a station, or of the nearest piece."""
    low, high = 0, len(path) - 1
    while high - low > 1:
        middle = (low + high) // 2
        if path[middle, S] <= station:
            low = middle
        else:
            high = middle
    return low


@kernel
def pose_at(path: Path, station: float) -> tuple[float, float, float, float]:
    """x, y, heading and curvature. Past either end the path goes straight on."""
    k = row_before(path, station)
    length = path[k + 1, S] - path[k, S]
    share = (station - path[k, S]) / length
    if share < 0 or share > 1 + 1e-9:
        end = k if share < 0 else k + 1
        beyond = station - path[end, S]
        x, y, heading = advance(path[end, X], path[end, Y], path[end, HEADING], 0.0, beyond)
        return x, y, heading, 0.0
    dx, dy = path[k + 1, X] - path[k, X], path[k + 1, Y] - path[k, Y]
    bend = path[k + 1, HEADING] - path[k, HEADING]
    # On the arc rather than the chord, so that resampling does not shrink bends.
    bulge = 0.5 * bend * share * (1 - share)
    return (
        path[k, X] + share * dx + bulge * dy,
        path[k, Y] + share * dy - bulge * dx,
        path[k, HEADING] + share * bend,
        path[k, CURVATURE] + share * (path[k + 1, CURVATURE] - path[k, CURVATURE]),
    )


@kernel
def sample(path: Path, stations: Array, offsets: Array) -> Path:
    """Rows at the given stations, each moved to the left by its offset."""
    rows = np.empty((len(stations), 5))
    for k in range(len(stations)):
        x, y, heading, curvature = pose_at(path, stations[k])
        rows[k, S], rows[k, HEADING], rows[k, CURVATURE] = stations[k], heading, curvature
        rows[k, X] = x - offsets[k] * math.sin(heading)
        rows[k, Y] = y + offsets[k] * math.cos(heading)
    return rows


def stretch(path: Path, start: float, end: float, spacing: float) -> Path:
    """Two or more evenly spaced rows between two stations, at most `spacing` apart."""
    end = max(end, start + 1e-6)
    stations = np.linspace(start, end, math.ceil((end - start) / spacing) + 1)
    return sample(path, stations, np.zeros(len(stations)))


@kernel
def project(path: Path, x: float, y: float, first: float, last: float) -> tuple[float, float]:
    """The nearest station to a point, sought between two stations, and its offset to the left."""
    nearest, station = np.inf, 0.0
    for k in range(row_before(path, first), row_before(path, last) + 1):
        dx, dy = path[k + 1, X] - path[k, X], path[k + 1, Y] - path[k, Y]
        share = ((x - path[k, X]) * dx + (y - path[k, Y]) * dy) / (dx * dx + dy * dy + 1e-18)
        share = min(max(share, 0.0), 1.0)
        distance = (path[k, X] + share * dx - x) ** 2 + (path[k, Y] + share * dy - y) ** 2
        if distance < nearest:
            nearest, station = distance, path[k, S] + share * (path[k + 1, S] - path[k, S])
    foot_x, foot_y, heading, _ = pose_at(path, station)
    cos, sin = math.cos(heading), math.sin(heading)
    along = (x - foot_x) * cos + (y - foot_y) * sin
    return station + along, (y - foot_y) * cos - (x - foot_x) * sin


@kernel
def project_in_order(path: Path, points: Array, station: float, reach: float) -> Array:
    """Station and offset of points that follow the path from `station`, at most `reach` a step."""
    places = np.empty((len(points), 2))
    for k in range(len(points)):
        station, offset = project(
            path, points[k, 0], points[k, 1], station - 0.5 * reach, station + reach
        )
        places[k, 0], places[k, 1] = station, offset
    return places


def points_of(path: Path) -> Array:
    return np.ascontiguousarray(path[:, X : Y + 1])


def arc(
    x: float, y: float, heading: float, curvature: float, length: float, spacing: float
) -> Path:
    stations = np.linspace(0.0, length, math.ceil(length / spacing) + 1)
    half = curvature * stations / 2
    chords = stations * np.sinc(half / math.pi)
    east, north = x + chords * np.cos(heading + half), y + chords * np.sin(heading + half)
    return np.column_stack(
        [stations, east, north, heading + 2 * half, np.full(len(half), curvature)]
    )
