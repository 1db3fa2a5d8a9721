"""A front and a rear camera on the simulated vehicle."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import NamedTuple

from farhelm_agent.vehicle import Track
from farhelm_agent.video.source import Image
from farhelm_protocol import Camera, VehicleProfile
from farhelm_sim.cameras.faces import joined
from farhelm_sim.cameras.models import road_user
from farhelm_sim.cameras.painter import Painter
from farhelm_sim.cameras.scenery import ASPHALT, GRASS, SIGHT_M, Scenery
from farhelm_sim.plant import TrueState
from farhelm_sim.scenario import Scenario
from farhelm_sim.shapes import size_scale
from farhelm_sim.simulation import Simulation

_WIDTH, _HEIGHT = 768, 432


class Moment(NamedTuple):
    """All that moves, at one time. The video thread reads it while the world goes on."""

    time: float
    state: TrueState
    road_users: tuple[Track, ...]

    @classmethod
    def of(cls, world: Simulation) -> "Moment":
        return cls(world.time, world.state, tuple(world.road_users))


def cameras_of(profile: VehicleProfile) -> list[Camera]:
    """One at the top of the windscreen, and a wider one on the tail that looks down more."""
    scale = size_scale(profile)
    mounts = (
        ("Front", 0.7 * profile.wheelbase_m, 1.65 * scale, 0, 9, 90),
        ("Rear", -profile.rear_overhang_m, 1.3 * scale, 180, 20, 110),
    )
    return [
        Camera(
            id=label.lower(),
            label=label,
            width=_WIDTH,
            height=_HEIGHT,
            fx=(focal := _WIDTH / 2 / math.tan(math.radians(view_deg / 2))),
            fy=focal,
            cx=_WIDTH / 2,
            cy=_HEIGHT / 2,
            ahead_m=ahead,
            left_m=0.0,
            up_m=up,
            yaw=math.radians(yaw_deg),
            pitch=math.radians(pitch_deg),
            roll=0.0,
        )
        for label, ahead, up, yaw_deg, pitch_deg, view_deg in mounts
    ]


class SimulatedCameras:
    """A `CameraSource` that does no work until its first picture is asked for."""

    def __init__(self, scenario: Scenario, moment: Callable[[], Moment]) -> None:
        self._scenario, self._moment = scenario, moment
        self._scale = size_scale(scenario.profile)
        self.cameras: Sequence[Camera] = cameras_of(scenario.profile)

    @cached_property
    def _scenery(self) -> Scenery:
        return Scenery(self._scenario)

    @cached_property
    def _painters(self) -> dict[str, Painter]:
        ground = ASPHALT if self._scenario.road is None else GRASS
        return {camera.id: Painter(camera, ground, self._scale) for camera in self.cameras}

    def capture(self, camera: str) -> Image:
        time, state, road_users = self._moment()
        users = joined(
            road_user(user.kind, user.length, user.width, user.id, self._scale).placed(
                user.x, user.y, user.yaw
            )
            for user in road_users
            if math.hypot(user.x - state.x, user.y - state.y) < SIGHT_M * self._scale
        )
        still = self._scenery.around(state.x, state.y)
        return Image(time, self._painters[camera].paint(state.x, state.y, state.yaw, still, users))
