"""The list of vehicles that every operator gets: twice a second, and at once when it changes."""

import math
from typing import Any

from farhelm_protocol import Fleet, LinkShape, VehicleSummary, encode
from farhelm_server.connection import OperatorConnection
from farhelm_server.roster import Roster, Vehicle

UPLINK_AVERAGING_S = 1.0
_UNSHAPED = LinkShape()


class FleetBoard:
    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._published: list[dict[str, Any]] = []
        self._published_at = -math.inf

    def summarise(self, now: float) -> Fleet:
        summaries = []
        for _, vehicle in sorted(self._roster.vehicles.items()):
            rtt_s = vehicle.link.channel.window.rtt_s if vehicle.link else None
            summaries.append(
                VehicleSummary(
                    **self._status(vehicle, now),
                    rtt_ms=None if rtt_s is None else round(rtt_s * 1000, 1),
                    uplink_kbit_s=round(vehicle.uplink_kbit_s, 1),
                )
            )
        return Fleet(vehicles=summaries)

    def show(self, viewer: OperatorConnection, now: float) -> None:
        viewer.send(self.summarise(now), now)

    def publish_if_due(self, now: float) -> None:
        statuses = [self._status(vehicle, now) for vehicle in self._roster.vehicles.values()]
        elapsed_s = now - self._published_at
        if statuses == self._published and elapsed_s < self._roster.settings.fleet_interval_s:
            return
        self._published, self._published_at = statuses, now
        self._measure_uplinks(elapsed_s)
        fleet = self.summarise(now)
        frame = encode(fleet)
        for operator in self._roster.operators.values():
            if operator.connection:
                operator.connection.send(fleet, now, frame)

    def _status(self, vehicle: Vehicle, now: float) -> dict[str, Any]:
        """The fields of a summary whose change is news."""
        roster, picture, holder = self._roster, vehicle.picture, vehicle.holder
        shape = roster.links.of(vehicle.name).shape
        shaped = roster.settings.shaping or shape != _UNSHAPED
        return {
            "vehicle": vehicle.name,
            "online": roster.online(vehicle, now),
            "phase": picture.state.phase if picture.state else None,
            "mission": picture.mission.title if picture.mission else None,
            "holder": holder.name if holder else None,
            "holder_away": holder is not None and roster.present_holder(vehicle, now) is None,
            "shape": shape if shaped else None,
        }

    def _measure_uplinks(self, elapsed_s: float) -> None:
        if elapsed_s <= 0:
            return
        weight = -math.expm1(-elapsed_s / UPLINK_AVERAGING_S)
        for vehicle in self._roster.vehicles.values():
            kbit_s = vehicle.uplink_bytes * 8 / 1000 / elapsed_s
            vehicle.uplink_kbit_s += weight * (kbit_s - vehicle.uplink_kbit_s)
            vehicle.uplink_bytes = 0
