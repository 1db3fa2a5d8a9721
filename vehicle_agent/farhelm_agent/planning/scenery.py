"""What the path has to get round: the grid, less what moves on, plus who stands or strolls."""

import math

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import HEADING, Path, X, Y, points_of, project, stretch
from farhelm_agent.planning.cycle import Guidance, PlanRequest
from farhelm_agent.planning.free_space import FreeSpace, free_space
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.prediction import Prediction
from farhelm_protocol import VehicleProfile

_TRACK_ERROR_M = 0.35
_PASSABLE_MPS = 2.2
"""Someone on foot or on a bicycle who is slower than this is passed where there is room."""
_WINDOW_REACH_M = 10.0
_SAME_WAY = 0.7
_PULLING_AWAY_LENGTHS = 4


def moving_outlines(predictions: list[Prediction], scale: float) -> list[Array]:
    """Where the grid shows road users that are left to their predictions."""
    return [
        _grown(each.body, _TRACK_ERROR_M * scale).corners(each.manoeuvres[0][:1])[0]
        for each in predictions
        if each.in_sight and not each.parked
    ]


class Scenery:
    def __init__(self, profile: VehicleProfile, settings: AgentSettings) -> None:
        self._profile, self._settings, self._scale = profile, settings, scale_of(profile)

    def free_space(
        self, request: PlanRequest, guidance: Guidance, predictions: list[Prediction]
    ) -> FreeSpace:
        end = min(guidance.end, guidance.station + self._settings.path.horizon_m * self._scale)
        reference = stretch(guidance.reference, guidance.station, end, self._profile.wheelbase_m)
        points = np.vstack([points_of(reference), (request.ego.x, request.ego.y)])
        reach, bounds = _WINDOW_REACH_M * self._scale, shapely.bounds(guidance.region)
        west, south = np.maximum(points.min(axis=0) - reach, bounds[:2] - self._scale)
        east, north = np.minimum(points.max(axis=0) + reach, bounds[2:] + self._scale)
        window = (west, south, max(east, west + reach), max(north, south + reach))
        outlines = (self._to_drive_round(each, request, guidance) for each in predictions)
        added = [outline for outline in outlines if outline is not None]
        erased = moving_outlines(predictions, self._scale)
        roads = request.lanes.outlines_along(points, window) if request.lanes else []
        return free_space(request.grid, guidance.region, window, erased, added, roads)

    def _to_drive_round(
        self, prediction: Prediction, request: PlanRequest, guidance: Guidance
    ) -> Array | None:
        """A parked road user's outline, or the stretch of road where a slow one is passed."""
        motion, ego = prediction.manoeuvres[0], request.ego
        margin = self._settings.traffic.margin_m * self._scale if prediction.vulnerable else 0.0
        slow = prediction.vulnerable and prediction.track.speed < _PASSABLE_MPS * self._scale
        if prediction.parked:
            rows = motion[:1]
        elif slow and prediction.along_reference:
            rows = self._while_passing(motion, request, guidance)
        elif prediction.pulling_away:
            rows = self._ahead_of_overtaken(motion, request, guidance)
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

    def _ahead_of_overtaken(self, motion: Path, request: PlanRequest, guidance: Guidance) -> Path:
        """The way of a vehicle that sets off while it is passed. Its driver may not have looked."""
        ego, (_, x, y, yaw, _) = request.ego, motion[0].tolist()
        heading, length = ego.heading(guidance.reverse), self._profile.length_m
        ahead = (x - ego.x) * math.cos(heading) + (y - ego.y) * math.sin(heading)
        if math.cos(yaw - heading) < _SAME_WAY or not -2 * length < ahead < length:
            return motion[:0]
        return stretch(motion, 0.0, _PULLING_AWAY_LENGTHS * length, length)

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
