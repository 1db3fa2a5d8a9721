"""From a corridor message to centre lines and regions. docs/protocol.md defines the geometry."""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.eta3 import chord_angles, eta3_path
from farhelm_agent.geometry.path import HEADING, Path, S, points_of, sample
from farhelm_agent.reasons import RefusedError
from farhelm_protocol import Corridor, CorridorSegment, Pose, VehicleProfile
from farhelm_protocol.messages.corridor import MAX_SEGMENTS

MAX_CHORD_ANGLE = math.radians(100)
MAX_CHORD_M = 200.0
MIN_WIDTH_SHARE = 1.3
_SPACING_M = 0.4
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Leg:
    """A run of segments in one direction."""

    reverse: bool
    centre: Path
    first_segment: int
    joints: Array
    """The stations at which its segments start, and that of its end."""
    region: shapely.Geometry

    @property
    def segments(self) -> range:
        return range(self.first_segment, self.first_segment + len(self.joints) - 1)


@dataclass(frozen=True)
class _Piece:
    """A segment as a key. Each edit resends them all, and only the changed ones are shaped."""

    start: Pose
    segment: CorridorSegment
    profile: VehicleProfile

    def __hash__(self) -> int:
        return hash((self.segment.end.x, self.segment.end.y))


def legs_of(corridor: Corridor, profile: VehicleProfile) -> list[Leg]:
    """Raises RefusedError for a segment that breaks the protocol's rules."""
    starts = [corridor.start, *(segment.end for segment in corridor.segments[:-1])]
    pieces = [_Piece(*each, profile) for each in zip(starts, corridor.segments, strict=True)]
    for number, piece in enumerate(pieces, corridor.dropped + 1):
        if problem := _problem(piece):
            raise RefusedError("bad_segment", f"Segment {number} {problem}.")
    legs: list[Leg] = []
    for _, run in groupby(pieces, key=lambda piece: piece.segment.reverse):
        legs.append(_leg(list(run), legs[-1].segments.stop if legs else corridor.dropped))
    return legs


@lru_cache(maxsize=2 * MAX_SEGMENTS)
def _problem(piece: _Piece) -> str | None:
    start, segment, profile = piece.start, piece.segment, piece.profile
    chord = math.hypot(segment.end.x - start.x, segment.end.y - start.y)
    if chord < profile.wheelbase_m / 4 - _TOLERANCE:
        return f"is shorter than {profile.wheelbase_m / 4:.2f} m"
    if chord > MAX_CHORD_M + _TOLERANCE:
        return f"is longer than {MAX_CHORD_M:.0f} m"
    if max(chord_angles(start, segment.end, segment.reverse)) > MAX_CHORD_ANGLE + _TOLERANCE:
        return "turns too sharply: add a pose in between"
    left, right = _widths(segment, _boundary_shares(segment))
    if (left + right).min() < MIN_WIDTH_SHARE * profile.width_m - _TOLERANCE:
        return f"is narrower than the {MIN_WIDTH_SHARE * profile.width_m:.2f} m the vehicle needs"
    return None


def _boundary_shares(segment: CorridorSegment) -> Array:
    return np.union1d(
        np.linspace(0, 1, len(segment.left_m)), np.linspace(0, 1, len(segment.right_m))
    )


def _widths(segment: CorridorSegment, shares: Array) -> tuple[Array, Array]:
    """To the left and the right of the direction of travel."""
    left = np.interp(shares, np.linspace(0, 1, len(segment.left_m)), segment.left_m)
    right = np.interp(shares, np.linspace(0, 1, len(segment.right_m)), segment.right_m)
    return (right, left) if segment.reverse else (left, right)


@lru_cache(maxsize=2 * MAX_SEGMENTS)
def _shape(piece: _Piece, opens: bool, closes: bool) -> tuple[Path, shapely.Geometry]:
    """Its centre line and its strip, which holds the body at either end of a leg."""
    segment, body = piece.segment, Body.of(piece.profile, piece.segment.reverse)
    spacing = _SPACING_M * scale_of(piece.profile)
    centre = eta3_path(piece.start, segment.end, segment.reverse, spacing)
    length = centre[-1, S]
    stations = np.union1d(centre[::2, S], _boundary_shares(segment) * length)
    if opens:
        stations = np.insert(stations, 0, -body.behind - body.half_width)
    if closes:
        stations = np.append(stations, length + body.ahead + body.half_width)
    left, right = _widths(segment, stations / length)
    edges = (points_of(sample(centre, stations, offsets)) for offsets in (left, -right))
    return centre, _strip(*edges)


def _leg(pieces: list[_Piece], first: int) -> Leg:
    reverse = pieces[0].segment.reverse
    centres: list[Path] = []
    strips, joints = [], [0.0]
    for k, piece in enumerate(pieces):
        centre, strip = _shape(piece, k == 0, k == len(pieces) - 1)
        centre = centre.copy()
        strips.append(strip)
        centre[:, S] += joints[-1]
        joints.append(centre[-1, S])
        if centres:
            turns = round((centres[-1][-1, HEADING] - centre[0, HEADING]) / math.tau)
            centre[:, HEADING] += turns * math.tau
        centres.append(centre[1:] if centres else centre)
    # The buffer closes hairlines between strips.
    region = shapely.union_all(strips).buffer(1e-3, join_style="mitre")
    shapely.prepare(region)
    return Leg(reverse, np.vstack(centres), first, np.array(joints), region)


def _strip(left: Array, right: Array) -> shapely.Geometry:
    outline = shapely.Polygon(np.vstack([left, right[::-1]]))
    if outline.is_valid:
        return outline
    # Inside a bend that is tighter than the strip is wide, the edge crosses itself.
    quads = np.stack([left[:-1], left[1:], right[1:], right[:-1]], axis=1)
    return shapely.union_all(shapely.convex_hull(shapely.multipoints(quads)))
