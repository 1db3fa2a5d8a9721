"""One planning cycle: predict, find the path, find the trajectory."""

import math
from dataclasses import dataclass, field

import numpy as np
import shapely

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import HEADING, Path, X, Y, points_of, project, stretch, through
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.planning.free_space import FreeSpace, free_space
from farhelm_agent.planning.guidance import Guidance
from farhelm_agent.planning.mpc.solvers import UnsolvedError
from farhelm_agent.planning.path_planner import PathPlanner, PlannedPath
from farhelm_agent.planning.trajectory_planner import PlannedMotion, Situation, TrajectoryPlanner
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.ego import Ego
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Sighting
from farhelm_agent.world.prediction import Prediction, Predictor
from farhelm_protocol import Reason, VehicleProfile

_TRACK_ERROR_M = 0.35
_PASSABLE_MPS = 2.2
"""Someone on foot or on a bicycle who is slower than this is passed where there is room."""
_WINDOW_REACH_M = 10.0


@dataclass(frozen=True)
class PlanRequest:
    """A snapshot, so that planning can run beside control."""

    ego: Ego
    grid: Raster
    sightings: tuple[Sighting, ...]
    guidance: Guidance | None
    speed_limit: float


@dataclass(frozen=True)
class PlanResult:
    request: PlanRequest
    predictions: list[Prediction] = field(default_factory=list)
    path: PlannedPath | None = None
    motion: PlannedMotion | None = None
    failure: Reason | None = None


class Planner:
    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        self._profile, self._settings, self._scale = profile, settings, scale_of(profile)
        self._predictor = Predictor(lanes, settings.traffic, settings.trajectory.step_s)
        self._paths = PathPlanner(profile, settings.path)
        self._trajectories = TrajectoryPlanner(profile, settings)

    def plan(self, request: PlanRequest) -> PlanResult:
        ego, guidance = request.ego, request.guidance
        if guidance is None:
            return PlanResult(request, self._predictor.predict(request.sightings, None, ego.stamp))
        horizon = self._settings.path.horizon_m * self._scale
        end = min(guidance.end, guidance.station + horizon)
        reference = stretch(
            guidance.reference, guidance.station, end, self._profile.wheelbase_m / 2
        )
        road = stretch(
            guidance.reference,
            guidance.station - 0.3 * horizon,
            end + horizon,
            2 * self._profile.wheelbase_m,
        )
        predictions = self._predictor.predict(
            request.sightings, through(points_of(road)), ego.stamp
        )
        if not ego.at_rest and (ego.speed < 0) != guidance.reverse:
            return PlanResult(request, predictions, failure=reasons.CHANGING_DIRECTION)

        space = self._free_space(request, guidance, reference, predictions)
        path = self._paths.plan(ego, guidance, space)
        situation = Situation(ego, guidance.reverse, path, space, predictions, request.speed_limit)
        try:
            motion = self._trajectories.plan(situation)
        except UnsolvedError:
            return PlanResult(request, predictions, path, failure=reasons.UNSOLVED)
        if not motion.trajectory.finite:
            return PlanResult(request, predictions, failure=reasons.PLANNER_FAILED)
        return PlanResult(request, predictions, path, motion)

    def _free_space(
        self,
        request: PlanRequest,
        guidance: Guidance,
        reference: Path,
        predictions: list[Prediction],
    ) -> FreeSpace:
        points = np.vstack([points_of(reference), (request.ego.x, request.ego.y)])
        reach, bounds = _WINDOW_REACH_M * self._scale, shapely.bounds(guidance.region)
        west, south = np.maximum(points.min(axis=0) - reach, bounds[:2] - self._scale)
        east, north = np.minimum(points.max(axis=0) + reach, bounds[2:] + self._scale)
        erased, added = [], []
        for prediction in predictions:
            now = prediction.manoeuvres[0][:1]
            if not prediction.parked and prediction.in_sight:
                erased.append(_grown(prediction.body, _TRACK_ERROR_M * self._scale).corners(now)[0])
            if (outline := self._to_drive_round(prediction, request, guidance)) is not None:
                added.append(outline)
        window = (west, south, max(east, west + reach), max(north, south + reach))
        return free_space(request.grid, guidance.region, window, erased, added)

    def _to_drive_round(
        self, prediction: Prediction, request: PlanRequest, guidance: Guidance
    ) -> Array | None:
        """A parked road user's outline, or the stretch of road where a slow one will be passed."""
        motion, ego = prediction.manoeuvres[0], request.ego
        margin = self._settings.traffic.margin_m * self._scale if prediction.vulnerable else 0.0
        slow = prediction.vulnerable and prediction.track.speed < _PASSABLE_MPS * self._scale
        if prediction.parked:
            rows = motion[:1]
        elif slow and prediction.along_reference:
            rows = self._while_passing(motion, request, guidance)
        else:
            return None
        if not len(rows):
            return None
        corners = _grown(prediction.body, margin).corners(rows).reshape(-1, 2)
        outline = shapely.convex_hull(shapely.multipoints(corners))
        # Someone who steps up to the vehicle must not make it seem to have hit something.
        own = Body.of(self._profile).corners(np.array([[0.0, ego.x, ego.y, ego.yaw, 0.0]]))[0]
        if not prediction.parked and outline.dwithin(shapely.Polygon(own), 0.5 * margin):
            return None
        coordinates: Array = shapely.get_coordinates(outline)
        return coordinates

    def _while_passing(self, motion: Path, request: PlanRequest, guidance: Guidance) -> Path:
        """The rows of a walk along the reference at which the vehicle would be abreast."""
        horizon = self._settings.path.horizon_m * self._scale
        x, y = motion[0, X], motion[0, Y]
        station, _ = project(
            guidance.reference, x, y, guidance.station - 0.2 * horizon, guidance.station + horizon
        )
        heading = stretch(guidance.reference, station, station, 1.0)[0, HEADING]
        direction = math.copysign(1.0, math.cos(motion[0, HEADING] - heading))
        times = self._settings.trajectory.step_s * np.arange(len(motion))
        walked = station - guidance.station + direction * motion[:, 0]
        ahead_if_fast = walked - request.speed_limit * times
        ahead_if_slow = walked - 0.5 * (request.speed_limit + abs(request.ego.speed)) * 0.8 * times
        body = Body.of(self._profile, guidance.reverse)
        rows: Path = motion[
            (ahead_if_fast < body.ahead + self._scale) & (ahead_if_slow > -body.behind)
        ]
        return rows


def _grown(body: Body, margin: float) -> Body:
    return Body(body.ahead + margin, body.behind + margin, body.half_width + margin)
