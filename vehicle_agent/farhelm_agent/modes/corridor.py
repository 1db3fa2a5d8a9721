"""The corridor mode (Schitz, chapter 5): accepts corridors and keeps the vehicle's place in one."""

import contextlib
import math

import numpy as np
import shapely

from farhelm_agent import reasons
from farhelm_agent.geometry.path import X, Y, pose_at, project, turn
from farhelm_agent.geometry.region import outline_of
from farhelm_agent.modes.corridor_shape import Leg, legs_of
from farhelm_agent.modes.mode import DrivingMode, View
from farhelm_agent.planning.cycle import Guidance, PlanResult
from farhelm_agent.reasons import RefusedError
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import Command, Corridor, CorridorState, SetCorridor, Stream, VehicleProfile


class CorridorMode(DrivingMode):
    name = "corridor"
    commands = (SetCorridor,)
    idle_reason = reasons.NO_CORRIDOR

    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        super().__init__(profile, settings, lanes)
        self._state = CorridorState()
        self._legs: list[Leg] = []
        """The leg being driven, and those after it."""
        self._station = 0.0
        self._fresh_starts = 0
        self._shaped: tuple[Corridor, list[Leg]] | None = None

    @property
    def segment(self) -> int | None:
        if not self._legs:
            return None
        leg = self._legs[0]
        return leg.first_segment + int(np.searchsorted(leg.joints[1:-1], self._station))

    @property
    def region(self) -> shapely.Geometry | None:
        return self._legs[0].region if self._legs else None

    def shape_ahead(self, corridor: Corridor) -> None:
        """The slow part of receiving it, for another thread. Nothing in force is touched."""
        with contextlib.suppress(RefusedError):  # `receive` finds the cause again, and quickly
            legs = legs_of(corridor, self.profile)
            for leg in reversed(legs):
                # Shapely's indexes and the gate's outline are made on their first or second use.
                speck = shapely.Point(leg.centre[0, X], leg.centre[0, Y]).buffer(1e-4)
                shapely.contains(leg.region, [speck, speck])
                outline_of(leg.region)
            self._shaped = corridor, legs

    def receive(self, command: Command, view: View) -> bool:
        """The old corridor stays unless the vehicle can stay inside the new one."""
        if not isinstance(command, SetCorridor):
            return False
        corridor, ego, before = command.corridor, view.ego, self._state.corridor
        shaped = self._shaped
        legs = shaped[1] if shaped and shaped[0] is corridor else legs_of(corridor, self.profile)
        segment = self.segment
        edited = before is not None and corridor.id == before.id
        if edited and segment is not None:
            segment = min(max(segment, corridor.dropped), legs[-1].segments[-1])
            legs = [leg for leg in legs if leg.segments.stop > segment]
            index = segment - legs[0].first_segment
        else:
            index = 0
        leg = legs[0]
        first, last = leg.joints[index], leg.joints[index + 1]
        station, _ = project(leg.centre, ego.x, ego.y, first, last)
        station, _ = project(leg.centre, ego.x, ego.y, station - 1.0, station + 1.0)

        inside = shapely.contains(leg.region, shapely.polygons(view.stopping_footprints))
        if not inside[0]:
            raise RefusedError("outside", "The vehicle would be outside that corridor.")
        if not inside.all():
            raise RefusedError("too_late", "The vehicle could no longer stop inside that corridor.")
        if abs(turn(pose_at(leg.centre, station)[2], ego.heading(leg.reverse))) > math.pi / 2:
            raise RefusedError("wrong_way", "That corridor runs against the vehicle's heading.")
        if not edited or leg.reverse != self._legs[0].reverse:
            self._fresh_starts += 1
        self._state, self._legs, self._station = CorridorState(corridor=corridor), legs, station
        return True

    def cancel(self) -> None:
        self._state, self._legs = CorridorState(), []

    def streams(self, view: View) -> list[Stream]:
        return [self._state]

    def adopt(self, result: PlanResult) -> None:
        done = result.request.task
        if (
            len(self._legs) > 1
            and result.finished
            and isinstance(done, Guidance)
            and done.reference is self._legs[0].centre
        ):
            self._legs, self._station = self._legs[1:], 0.0
            self._fresh_starts += 1

    def guide(self, view: View) -> Guidance | None:
        if not self._legs:
            return None
        ego, leg, reach = view.ego, self._legs[0], self.profile.length_m
        self._station, _ = project(
            leg.centre, ego.x, ego.y, self._station - reach / 4, self._station + reach
        )
        return Guidance(
            (self.name, self._fresh_starts),
            leg.centre,
            self._station,
            leg.reverse,
            leg.region,
            reasons.CORRIDOR_END,
        )
