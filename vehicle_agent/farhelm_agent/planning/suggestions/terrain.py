"""The ground that suggestions may cross."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import cv2
import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import Path, S, X, Y, stretch
from farhelm_agent.geometry.sweep import Raster, first_contact
from farhelm_agent.planning.free_space import (
    Field,
    distance_field,
    standing_grid,
    unseen_kerbs,
)
from farhelm_agent.planning.scenery import moving_outlines
from farhelm_agent.settings import AgentSettings
from farhelm_agent.vehicle import Lane
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Sighting
from farhelm_agent.world.prediction import Predictor
from farhelm_protocol import FREE, OCCUPIED, VehicleProfile

_NO_LANES = LaneMap(())


@dataclass(frozen=True)
class Terrain:
    """The grid without the road users that move on: the trajectory planner gives way to those."""

    profile: VehicleProfile
    settings: AgentSettings
    grid: Raster
    sightings: tuple[Sighting, ...]
    now: float

    @cached_property
    def _moving(self) -> list[Array]:
        predictor = Predictor(_NO_LANES, self.settings.traffic, self.settings.traffic.prediction_s)
        predictions = predictor.predict(self.sightings, None, self.now)
        return moving_outlines(predictions, scale_of(self.profile))

    def standing(self, window: Sequence[float]) -> Raster:
        return standing_grid(self.grid, window, self._moving)

    def free_until(self, path: Path, reverse: bool, start: float = 0.0) -> float:
        """The station up to which the exact footprint is clear from `start`; infinite if all is."""
        poses = stretch(path, start, path[-1, S], 1.5 * self.grid.resolution)
        points, reach = poses[:, X : Y + 1], 1.5 * self.profile.length_m
        raster = self.standing([*points.min(axis=0) - reach, *points.max(axis=0) + reach])
        margin = self.settings.safety.margin_m * scale_of(self.profile)
        contact = first_contact(raster, Body.of(self.profile, reverse), poses, margin)
        return np.inf if contact < 0 else float(poses[max(contact - 1, 0), S])

    def is_free(self, path: Path, reverse: bool, start: float = 0.0) -> bool:
        return self.free_until(path, reverse, start) == np.inf


def room_in(raster: Raster, lanes: Sequence[Lane], unseen_reach: float) -> Field:
    """The distance to obstacles, and to unseen space in which the map has no lane.

    A search without a goal would otherwise find a way into every shadow.
    """
    side = 2 * round(unseen_reach / raster.resolution) + 1
    seen = cv2.dilate((raster.cells == FREE).view(np.uint8), np.ones((side, side), np.uint8))
    roads = [np.concatenate([lane.left, lane.right[::-1]]) for lane in lanes]
    closed = (raster.cells == OCCUPIED) | (unseen_kerbs(raster, roads) & (seen == 0))
    return distance_field(raster, (~closed).view(np.uint8), raster.resolution / 2)
