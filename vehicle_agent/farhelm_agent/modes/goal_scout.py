"""The goal mode's slow work, from one snapshot of what the vehicle knows."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import HEADING, S, arc, points_of, project, stretch
from farhelm_agent.geometry.sweep import first_unseen
from farhelm_agent.modes.mode import View
from farhelm_agent.planning.manoeuvre import failures
from farhelm_agent.planning.manoeuvre.clearance import clearances
from farhelm_agent.planning.manoeuvre.failures import ManoeuvreError
from farhelm_agent.planning.manoeuvre.legs import TICK_S, Leg, least_gaps
from farhelm_agent.planning.manoeuvre.planner import SPACING_M, ManoeuvrePlanner
from farhelm_agent.planning.manoeuvre.polygon import grow_polygon, united
from farhelm_agent.planning.manoeuvre.search import Start
from farhelm_agent.planning.manoeuvre.settings import GoalSettings
from farhelm_agent.planning.manoeuvre.site import Site, site_on_grid, window_round
from farhelm_agent.planning.mpc.longitudinal import DISTANCE, SPEED
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.prediction import Prediction, Predictor
from farhelm_protocol import Points, Pose, VehicleProfile, pack_floats
from farhelm_protocol.frames import wrap_angle
from farhelm_protocol.messages import goal as wire

_SHOWN_SPACING_M = 0.6
_SHOWN_POINTS = 200
_WEAK_STEERING = 0.9
"""Below this gain, the lock that the search leaves for corrections no longer makes up for it."""
_POLYGON_REACH_M = 36.0
_POLYGON_TOLERANCES_M = (0.15, 0.3, 0.6, 1.2, 2.4)
_POLYGON_POINTS = 400


@dataclass(frozen=True)
class Way:
    legs: list[Leg]
    shown: wire.Manoeuvre
    avoids_road_users: bool


def start_after(leg: Leg, speed: float = 0.0) -> Start:
    _, x, y, heading, curvature = leg.path[-1].tolist()
    gear = -1.0 if leg.reverse else 1.0
    return Start(x, y, heading - math.pi * leg.reverse, gear * speed, gear * curvature, gear)


class Scout:
    def __init__(
        self,
        profile: VehicleProfile,
        agent: AgentSettings,
        settings: GoalSettings,
        lanes: LaneMap,
        view: View,
    ) -> None:
        if (gain := view.ego.steer_gain) < _WEAK_STEERING:
            search = replace(settings.search, lock_share=gain * settings.search.lock_share)
            settings = replace(settings, search=search)
        self._profile, self._agent, self._settings = profile, agent, settings
        self._lanes, self._view, self._scale = lanes, view, scale_of(profile)
        self._planner = ManoeuvrePlanner(profile, settings, agent.trajectory)

    def check_goal(self, goal: Pose) -> None:
        """Quick enough for the control thread. Raises ManoeuvreError."""
        window = window_round(np.array([[goal.x, goal.y]]), 1.2 * self._profile.length_m)
        self._planner.check_goal(self._site(window), (goal.x, goal.y, goal.yaw))

    def squeezed(self, leg: Leg) -> bool:
        """Whether what has been seen since it was planned leaves it too little room."""
        site = self._site(window_round(points_of(leg.path), 1.2 * self._profile.length_m))
        gaps = clearances(site.edges, Body.of(self._profile, leg.reverse), leg.path)
        return bool(
            (gaps < least_gaps(leg.gaps, self._settings.control.margin_m * self._scale)).any()
        )

    def present_course(self, seconds: float) -> tuple[Leg | None, Start]:
        """Where the vehicle goes anyway in that time, and its state then."""
        ego, trajectory = self._view.ego, self._view.trajectory
        reverse, spacing = ego.speed < 0, SPACING_M * self._scale
        curvature, speed = ego.curvature(self._profile, reverse), abs(ego.speed)
        run, path = seconds * speed, None
        fresh = trajectory and ego.stamp - trajectory.stamp < self._agent.safety.max_plan_age_s
        if trajectory and fresh and trajectory.reverse == reverse and not trajectory.resting:
            speed, reached = (
                trajectory.at(trajectory.motion[:, k], ego.stamp + seconds)
                for k in (SPEED, DISTANCE)
            )
            station, _ = project(trajectory.course, ego.x, ego.y, 0.0, reached)
            run, path = reached - station, stretch(trajectory.course, station, reached, spacing)
            path[:, S] -= station
        if run < spacing:
            return None, Start(ego.x, ego.y, ego.yaw, 0.0, ego.curvature(self._profile, False))
        if path is None:
            path = arc(ego.x, ego.y, ego.heading(reverse), curvature, run, spacing)
        leg = Leg(reverse, path, np.zeros(len(path)))
        return leg, start_after(leg, speed)

    def way(self, goal: Pose, after: Start | None = None) -> Way:
        """From the vehicle, or from `after` at a time that is not known. Raises ManoeuvreError."""
        lead_in, start = (None, after) if after else self.present_course(self._settings.lead_in_s)
        target, planner = (goal.x, goal.y, goal.yaw), self._planner
        window = planner.window(start, target)
        west, south, east, north = window.tolist()
        radius = math.hypot(east - west, north - south) / 2
        lanes = self._lanes.bounds_near((west + east) / 2, (south + north) / 2, radius)
        moving = [] if after else self._moving(self._settings.lead_in_s if lead_in else 0.0)
        site, limit = self._site(window), self._view.speed_limits["goal"]
        manoeuvre = planner.optimise(planner.search(site, start, target, limit, lanes, moving))
        legs = manoeuvre.legs
        if lead_in and legs and lead_in.reverse == legs[0].reverse:
            legs = [lead_in.then(legs[0]), *legs[1:]]
        elif lead_in:
            legs = [lead_in, *legs]
        if len(legs) > wire.MAX_LEGS:
            raise ManoeuvreError(failures.NO_MANOEUVRE)
        waits = [
            wire.ManoeuvreWait(at=Pose(x=x, y=y, yaw=wrap_angle(yaw)), duration_s=seconds)
            for x, y, yaw, seconds in manoeuvre.waits[: wire.MAX_WAITS]
        ]
        shown = wire.Manoeuvre(
            legs=[self._shown(leg) for leg in legs],
            waits=waits,
            length_m=sum(leg.length for leg in legs),
            duration_s=TICK_S * len(manoeuvre.timed) + sum(wait.duration_s for wait in waits),
            unseen=any(
                first_unseen(site.raster, Body.of(self._profile, leg.reverse), leg.path) >= 0
                for leg in legs
            ),
        )
        return Way(legs, shown, manoeuvre.avoids_road_users)

    def polygon(self) -> wire.FreeSpacePolygon:
        ego, scale, settings = self._view.ego, self._scale, self._settings
        seeds = np.array([[ego.x, ego.y]])
        site = self._site(window_round(seeds, _POLYGON_REACH_M * scale))
        parts = grow_polygon(site, seeds, settings.polygon, scale).parts
        for tolerance in _POLYGON_TOLERANCES_M:
            rings = united(parts, tolerance * scale)[: wire.MAX_RINGS]
            if sum(map(len, rings)) <= _POLYGON_POINTS:
                return wire.FreeSpacePolygon(rings=[Points.pack(ring) for ring in rings])
        return wire.FreeSpacePolygon()

    @cached_property
    def _predictions(self) -> list[Prediction]:
        return self._predict(self._view.ego.stamp)

    def _predict(self, time: float) -> list[Prediction]:
        predictor = Predictor(self._lanes, self._agent.traffic, self._agent.trajectory.step_s)
        return predictor.predict(self._view.sightings, None, time)

    def _site(self, window: Array) -> Site:
        return site_on_grid(self._profile, self._view.grid, window, self._predictions)

    def _moving(self, delay: float) -> list[Prediction]:
        """From `delay` on. A follower must mind the vehicle, not the other way round."""
        ego = self._view.ego

        def follows(each: Prediction) -> bool:
            east, north = each.track.x - ego.x, each.track.y - ego.y
            behind = east * math.cos(ego.yaw) + north * math.sin(ego.yaw) < 0
            in_line = (
                abs(north * math.cos(ego.yaw) - east * math.sin(ego.yaw)) < self._profile.width_m
            )
            return behind and in_line and math.cos(each.track.yaw - ego.yaw) > 0

        return [
            each for each in self._predict(ego.stamp + delay) if not (each.parked or follows(each))
        ]

    def _shown(self, leg: Leg) -> wire.ManoeuvreLeg:
        spacing = max(_SHOWN_SPACING_M * self._scale, leg.length / _SHOWN_POINTS)
        rows = stretch(leg.path, 0.0, leg.length, spacing)
        yaws = wrap_angle(rows[:, HEADING] - math.pi * leg.reverse)
        points = Points.pack(points_of(rows))
        return wire.ManoeuvreLeg(reverse=leg.reverse, points=points, yaw=pack_floats(yaws))
