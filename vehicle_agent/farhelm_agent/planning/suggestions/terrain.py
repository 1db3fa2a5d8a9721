"""The ground that suggestions may cross."""

from collections.abc import Sequence
from dataclasses import dataclass

import cv2
import numpy as np

from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import Path, S, X, Y, stretch
from farhelm_agent.geometry.sweep import Raster, first_contact
from farhelm_agent.planning.free_space import (
    SUBPIXEL_BITS,
    Field,
    distance_field,
    pixels_of,
    standing_grid,
)
from farhelm_agent.planning.scenery import moving_outlines
from farhelm_agent.settings import AgentSettings
from farhelm_agent.vehicle import Lane
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Sighting
from farhelm_agent.world.prediction import Predictor
from farhelm_protocol import FREE, OCCUPIED, UNKNOWN, VehicleProfile

_NO_LANES = LaneMap(())


@dataclass(frozen=True)
class Terrain:
    """The grid without the road users that move on: the trajectory planner gives way to those."""

    profile: VehicleProfile
    settings: AgentSettings
    grid: Raster
    sightings: tuple[Sighting, ...]
    now: float

    def standing(self, window: Sequence[float]) -> Raster:
        predictor = Predictor(_NO_LANES, self.settings.traffic, self.settings.traffic.prediction_s)
        predictions = predictor.predict(self.sightings, None, self.now)
        erased = moving_outlines(predictions, scale_of(self.profile))
        return standing_grid(self.grid, window, erased)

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
    likely = cv2.dilate((raster.cells == FREE).view(np.uint8), np.ones((side, side), np.uint8))
    for lane in lanes:
        outline = [pixels_of(raster, np.vstack([lane.left, lane.right[::-1]]))]
        cv2.fillPoly(likely, outline, 1, shift=SUBPIXEL_BITS)
        # Neighbouring lanes leave slivers between them.
        cv2.polylines(likely, outline, True, 1, thickness=2, shift=SUBPIXEL_BITS)
    closed = (raster.cells == OCCUPIED) | ((raster.cells == UNKNOWN) & (likely == 0))
    return distance_field(raster, (~closed).view(np.uint8), raster.resolution / 2)
