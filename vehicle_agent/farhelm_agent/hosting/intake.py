"""From a vehicle's readings, in any frame and form, to those that the pilot takes. No I/O."""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from farhelm_agent.geography import Anchor, project_step, utm_zone
from farhelm_agent.geometry.path import advance
from farhelm_agent.hosting import checks
from farhelm_agent.hosting.checks import NonsenseError
from farhelm_agent.mapping.grids import RollingGrid, aligned
from farhelm_agent.vehicle import (
    GeoOdometry,
    Grid,
    LaserScan,
    Odometry,
    PointCloud,
    Readings,
    Track,
    Tracks,
)
from farhelm_protocol import VehicleProfile
from farhelm_protocol.frames import to_world

_REMEMBERED_POSES = 200
_POSE_REACH_S = 0.25
"""A measurement is placed only if there is a pose this near to it in time."""
_JUMP_LENGTHS = 0.5
"""A pose this many vehicle lengths farther on than the speed explains has jumped."""

Mapping = Callable[[], Grid]
"""The slow part. One at a time, and it may run on another thread."""


class Intake:
    """Its methods raise NonsenseError."""

    def __init__(self, profile: VehicleProfile, anchor: Anchor | None) -> None:
        self._profile = profile
        self.anchor = anchor
        """Without one, the first latitude and longitude choose the UTM zone."""
        self.odometry: Odometry | None = None
        self.tracks: Tracks | None = None
        self.kinds: frozenset[type] = frozenset()
        """Of all the measurements that have come."""
        self._poses: deque[Odometry] = deque(maxlen=_REMEMBERED_POSES)
        self._rolling = RollingGrid(profile)
        self._mapped: list[float] = []
        """The stamps of the grid, or of each scan, last taken."""

    def take(self, readings: Readings, now: float) -> None:
        """The quick part: the pose and the tracks."""
        if readings.odometry is not None:
            odometry = checks.odometry(readings.odometry, self._profile, now)
            if self.odometry is None or odometry.stamp > self.odometry.stamp:
                self._note(odometry)
                self._take_pose(self._projected(odometry))
        if readings.tracks is not None:
            tracks = checks.instance(readings.tracks, Tracks, "Readings.tracks")
            if self.tracks is None or checks.stamp(tracks, now) > self.tracks.stamp:
                self._note(tracks)
                self._take_tracks(checks.tracks(tracks, now))

    def mapping(self, readings: Readings, now: float) -> Mapping | None:
        """The work that makes a grid of what is new, on copies of it."""
        given = checks.members(readings.scans, "Readings.scans", checks.MAX_SCANS)
        if readings.grid is None:
            return self._from_scans(given, now) if given else None
        if given:
            raise NonsenseError("Readings has both a grid and scans; give one or the other")
        stamp = checks.stamp(checks.instance(readings.grid, Grid, "Readings.grid"), now)
        if self._mapped and stamp <= self._mapped[0]:
            return None
        grid = checks.grid(readings.grid, now)
        pose = self._pose_at(stamp) if grid.frame == "vehicle" else self.odometry
        if pose is None:
            return None
        self._note(grid)
        self._mapped = [stamp]
        return partial(aligned, grid, pose, self._profile.grid_resolution_m)

    def _from_scans(self, given: Sequence[object], now: float) -> Mapping | None:
        self._mapped += [-math.inf] * (len(given) - len(self._mapped))
        mapped, placed = self._mapped.copy(), []
        for index, each in enumerate(given):
            if (
                isinstance(each, LaserScan | PointCloud)
                and checks.stamp(each, now) <= mapped[index]
            ):
                continue
            scan = checks.scan(each, now)
            if pose := self._pose_at(scan.stamp):
                self._note(scan)
                mapped[index] = scan.stamp
                placed.append((scan, pose))
        self._mapped, rolling = mapped, self._rolling

        def accumulate() -> Grid:
            for scan, pose in placed:
                rolling.add(scan, pose)
            # The grid is as old as its oldest sensor, so that one that dies stops the vehicle.
            return rolling.grid(min(mapped))

        return accumulate if placed else None

    def _note(self, measurement: object) -> None:
        self.kinds |= {type(measurement)}

    def _projected(self, odometry: Odometry | GeoOdometry) -> Odometry:
        if isinstance(odometry, Odometry):
            return odometry
        place = odometry.latitude_deg, odometry.longitude_deg
        self.anchor = self.anchor or utm_zone(*place)
        x, y, yaw, scale = project_step(self.anchor, *place, odometry.heading_deg)
        if not 0.99 < scale < 1.01:
            raise NonsenseError(f"{self.anchor.crs} does not keep lengths at this position")
        return Odometry(odometry.stamp, x, y, yaw, odometry.speed, odometry.steer)

    def _take_pose(self, pose: Odometry) -> None:
        before, self.odometry = self.odometry, pose
        jumped = False
        if before and (elapsed := pose.stamp - before.stamp) < 1:
            moved = math.hypot(pose.x - before.x, pose.y - before.y)
            explained = max(abs(before.speed), abs(pose.speed)) * elapsed
            jumped = moved - explained > _JUMP_LENGTHS * self._profile.length_m
        if jumped:
            self._poses.clear()
            self._rolling = RollingGrid(self._profile)
        self._poses.append(pose)
        if jumped:
            raise NonsenseError("the position has jumped")

    def _take_tracks(self, tracks: Tracks) -> None:
        if tracks.frame == "world":
            self.tracks = tracks
        elif pose := self._pose_at(tracks.stamp):
            self.tracks = Tracks(tracks.stamp, [_placed(each, pose) for each in tracks.tracks])
        elif self.tracks is None:
            # The pilot must know that there is a tracker, whose tracks are late.
            self.tracks = Tracks(-math.inf, ())

    def _pose_at(self, stamp: float) -> Odometry | None:
        pose = min(self._poses, key=lambda each: abs(each.stamp - stamp), default=None)
        if pose is None or abs(pose.stamp - stamp) > _POSE_REACH_S:
            return None
        curvature = math.tan(pose.steer) / self._profile.wheelbase_m
        x, y, yaw = advance(pose.x, pose.y, pose.yaw, curvature, pose.speed * (stamp - pose.stamp))
        return replace(pose, stamp=stamp, x=x, y=y, yaw=yaw)


def _placed(track: Track, pose: Odometry) -> Track:
    x, y = to_world([track.x, track.y], pose.x, pose.y, pose.yaw).tolist()
    return replace(track, x=x, y=y, yaw=track.yaw + pose.yaw)
