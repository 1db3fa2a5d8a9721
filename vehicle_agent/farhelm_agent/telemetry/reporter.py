"""Decides which streams are due on one connection."""

import math

from farhelm_agent.geometry.body import scale_of
from farhelm_agent.pilot import Pilot
from farhelm_agent.telemetry import views
from farhelm_agent.telemetry.grid_stream import GridStream
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import Stream, encode

_STATE_PERIOD_S = 0.06
_PLAN_PERIOD_S = 0.2
_GRID_PERIOD_S = 0.3
_USERS_BYTES_PER_S = 8_000
_LANES_RADIUS_M = 110.0
_LANES_RENEWAL_M = 40.0


class Reporter:
    def __init__(self, pilot: Pilot, lanes: LaneMap) -> None:
        self._pilot, self._lanes = pilot, lanes
        self._grid = GridStream()
        self._sent_at: dict[str, float] = {}
        self._users_period_s = _PLAN_PERIOD_S
        self._mode_sent: dict[str, Stream] = {}
        self._lanes_around = (math.inf, math.inf)

    def due(self, now: float) -> list[Stream]:
        pilot, ego = self._pilot, self._pilot.estimator.ego
        if ego is None:
            return []
        streams: list[Stream] = []
        if self._elapsed("state", _STATE_PERIOD_S, now):
            streams += self._mode_streams()
            streams.append(views.state_view(pilot, ego, now))
        if pilot.result is not None and self._elapsed("plan", _PLAN_PERIOD_S, now):
            streams.append(views.plan_view(pilot, pilot.result))
        if pilot.result is not None and self._elapsed("road users", self._users_period_s, now):
            # In dense traffic they come less often, and the grid pays for them.
            streams.append(views.road_users_view(pilot, pilot.result))
            size = len(encode(streams[-1]))
            self._users_period_s = max(_PLAN_PERIOD_S, size / _USERS_BYTES_PER_S)
            self._grid.charge(size)
        if pilot.perception.raster is not None and self._elapsed("grid", _GRID_PERIOD_S, now):
            streams += self._grid.changed_tiles(pilot.perception.raster, ego.x, ego.y, now)
        else:
            streams += self._grid.more_tiles(now)
        scale = scale_of(pilot.profile)
        if math.dist(self._lanes_around, (ego.x, ego.y)) > _LANES_RENEWAL_M * scale:
            self._lanes_around = ego.x, ego.y
            near = self._lanes.near(ego.x, ego.y, _LANES_RADIUS_M * scale)
            streams.append(views.lanes_view(pilot, near))
        return streams

    def _mode_streams(self) -> list[Stream]:
        if (view := self._pilot.view()) is None:
            return []
        offered = [each for mode in self._pilot.helm.modes.values() for each in mode.streams(view)]
        new = [each for each in offered if self._mode_sent.get(each.type) is not each]
        self._mode_sent |= {each.type: each for each in new}
        return new

    def _elapsed(self, stream: str, period: float, now: float) -> bool:
        # A little early is on time, or every tick's jitter would cost a whole tick.
        if now - self._sent_at.get(stream, -math.inf) < period - 0.005:
            return False
        self._sent_at[stream] = now
        return True
