"""The verdict on a run, from exact polygons and true states."""

import math

import shapely

from farhelm_agent.vehicle import Track
from farhelm_protocol.frames import to_local, wrap_angle
from farhelm_sim.plant import TrueState
from farhelm_sim.scenario import Scenario
from farhelm_sim.shapes import body_middle, body_outline, outline_edges, size_scale
from farhelm_sim.traffic import Traffic, user_corners

ARRIVAL_RADIUS_M = 3.0
"""For a full-size car."""
STANDING_SPEED_MPS = 0.05
MAX_CLEARANCE_M = 100.0
"""Reported when nothing ever came nearer, so that the figure is always finite."""
_LOOK_FURTHER_M = 1.0
_GATHER_FURTHER_M = 3.0
_BACK_SHARE = 0.25
"""How much of the body's length counts as its back."""


class Referee:
    def __init__(self, scenario: Scenario) -> None:
        self.contacts = 0
        """Touching one thing counts once, until the two have parted."""
        self.first_contact: str | None = None
        self.min_clearance_m = MAX_CLEARANCE_M
        """From the body to kerbs, obstacles and road users."""
        self.arrived = False
        """Once true, it stays true."""
        self.removed_traffic = 0
        self._scenario = scenario
        self._profile = scenario.profile
        self._last: TrueState | None = None
        self._gap_m = 0.0
        """The scenery is at least this far from the body."""
        self._near = shapely.MultiLineString()
        self._gathered_m = 0.0
        """`_near` has every edge that is within this distance of the body."""
        self._touching: set[str] = set()
        self._present: set[int] = set()
        self._obstacles = shapely.STRtree([obstacle.area for obstacle in scenario.obstacles])
        # Single edges, so that the nearest is found without measuring a whole town's outline.
        roads = [] if scenario.road is None else [scenario.road]
        edges = outline_edges([*roads, *self._obstacles.geometries])
        self._edges = shapely.STRtree(shapely.linestrings(edges.reshape(-1, 2, 2)))
        shapely.prepare(scenario.road)

    def judge(self, now: float, state: TrueState, traffic: Traffic) -> None:
        """Takes the recorded users out of `traffic` that ran into the vehicle."""
        self._spend_room(state)
        touching = self._touched_users(state, traffic)
        if self._gap_m <= 0 or self._gap_m < self.min_clearance_m:
            touching |= self._touched_scenery(self._body(state))
        for name in sorted(touching - self._touching):
            self.contacts += 1
            self.min_clearance_m = 0.0
            if self.first_contact is None:
                self.first_contact = f"{name} at {now:.1f} s, near ({state.x:.1f}, {state.y:.1f})"
        self._touching = touching
        self.arrived = self.arrived or self._is_at_goal(now, state)

    def _is_at_goal(self, now: float, state: TrueState) -> bool:
        if abs(state.speed) >= STANDING_SPEED_MPS or now > self._scenario.time_limit_s:
            return False
        radius = ARRIVAL_RADIUS_M * size_scale(self._profile)
        return math.dist((state.x, state.y), self._scenario.route[-1]) <= radius

    def _touched_scenery(self, body: shapely.Polygon) -> set[str]:
        obstacles, road = self._scenario.obstacles, self._scenario.road
        touched: set[str] = set()
        if self._gap_m <= 0:
            touched = {obstacles[index].name for index in self._obstacles.query(body, "intersects")}
            if road is not None and not shapely.covers(road, body):
                touched.add("the kerb")
        reach = self.min_clearance_m + _LOOK_FURTHER_M
        if self._gathered_m < reach:
            self._gathered_m = reach + _GATHER_FURTHER_M * size_scale(self._profile)
            near = self._edges.query(body, "dwithin", distance=self._gathered_m)
            self._near = shapely.multilinestrings(self._edges.geometries[near])
        # The distance to no edges at all is NaN, which `min` passes over.
        nearest = min(reach, float(shapely.distance(body, self._near)))
        self._note_clearance(nearest)
        self._gap_m = 0.0 if touched else nearest
        if reach > nearest + 2 * _LOOK_FURTHER_M:
            self._gathered_m = 0.0  # far fewer edges matter from now on
        return touched

    def _spend_room(self, state: TrueState) -> None:
        """No point of the body has moved further than this takes off."""
        last, self._last = self._last or state, state
        turned = abs(wrap_angle(state.yaw - last.yaw))
        moved = math.hypot(state.x - last.x, state.y - last.y)
        moved += turned * (self._profile.length_m + self._profile.width_m)
        self._gap_m -= moved
        self._gathered_m -= moved

    def _body(self, state: TrueState) -> shapely.Polygon:
        return body_outline(self._profile, state.x, state.y, state.yaw)

    def _touched_users(self, state: TrueState, traffic: Traffic) -> set[str]:
        touched = set()
        middle = body_middle(self._profile, state.x, state.y, state.yaw)
        for user in traffic.users:
            if self._gap_at_least(user, middle, state.yaw) > self.min_clearance_m:
                continue
            name, outline = f"{user.kind} {user.id}", shapely.polygons(user_corners(user))
            body = self._body(state)
            gap = shapely.distance(body, outline)
            recorded = traffic.is_recorded(user)
            if gap > 0:
                # One that is about to be removed would otherwise leave a clearance of nothing.
                if not (recorded and self._is_running_into(user, outline, body, state)):
                    self._note_clearance(gap)
            elif (
                recorded
                and name not in self._touching
                and self._is_running_into(user, outline, body, state)
            ):
                traffic.remove(user)
                self.removed_traffic += 1
            else:
                touched.add(name)
        self._present = {user.id for user in traffic.users}
        return touched

    def _gap_at_least(self, user: Track, middle: tuple[float, float], yaw: float) -> float:
        """The gap along the body's two axes, which spares most users the exact test."""
        east, north, cos, sin = user.x - middle[0], user.y - middle[1], math.cos(yaw), math.sin(yaw)
        along, across = abs(math.cos(user.yaw - yaw)), abs(math.sin(user.yaw - yaw))
        lengths = self._profile.length_m + user.length * along + user.width * across
        widths = self._profile.width_m + user.length * across + user.width * along
        ahead, aside = abs(east * cos + north * sin), abs(north * cos - east * sin)
        return max(ahead - lengths / 2, aside - widths / 2)

    def _is_running_into(
        self, user: Track, outline: shapely.Polygon, body: shapely.Polygon, state: TrueState
    ) -> bool:
        """Whether it meets a standing vehicle, catches up with its back, or just appeared."""
        if abs(state.speed) < STANDING_SPEED_MPS or user.id not in self._present:
            return True
        if state.speed < 0 or user.speed * math.cos(user.yaw - state.yaw) <= state.speed:
            return False
        overlap = shapely.intersection(body, outline)
        meeting = shapely.shortest_line(body, outline) if overlap.is_empty else overlap
        ahead, _ = to_local(meeting.centroid.coords[0], state.x, state.y, state.yaw)
        return bool(ahead + self._profile.rear_overhang_m < _BACK_SHARE * self._profile.length_m)

    def _note_clearance(self, gap: float) -> None:
        self.min_clearance_m = min(self.min_clearance_m, float(gap))
