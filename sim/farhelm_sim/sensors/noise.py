"""True states turned into noisy measurements."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from farhelm_agent.vehicle import Odometry, Track, Tracks
from farhelm_protocol.frames import wrap_angle
from farhelm_sim.plant import TrueState
from farhelm_sim.sensors.settings import SensorSettings


class Noise:
    def __init__(self, settings: SensorSettings, scale: float, seed: int) -> None:
        # Two streams, so that adding a road user leaves the pose's noise as it was.
        self._pose_random, self._track_random = np.random.default_rng(seed % 2**64).spawn(2)
        pose_m, track_m = settings.pose_noise_m * scale, settings.track_noise_m * scale
        self._pose_spread = np.array([pose_m, pose_m, settings.pose_noise_rad])
        self._track_spread = np.array(
            [track_m, track_m, settings.track_noise_rad, settings.track_noise_mps * scale]
        )

    def odometry(self, now: float, state: TrueState) -> Odometry:
        east, north, turn = (self._pose_random.standard_normal(3) * self._pose_spread).tolist()
        yaw = wrap_angle(state.yaw + turn)
        return Odometry(now, state.x + east, state.y + north, yaw, state.speed, state.steer)

    def tracks(self, now: float, users: Sequence[Track]) -> Tracks:
        return Tracks(now, tuple(self._track(user) for user in users))

    def _track(self, user: Track) -> Track:
        east, north, turn, faster = (
            self._track_random.standard_normal(4) * self._track_spread
        ).tolist()
        yaw = wrap_angle(user.yaw + turn)
        return replace(user, x=user.x + east, y=user.y + north, yaw=yaw, speed=user.speed + faster)
