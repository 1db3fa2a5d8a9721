"""The list of vehicles that every operator gets: twice a second, and at once when it changes."""

import math
from collections import deque

from farhelm_protocol import Fleet, Reason, VehicleSummary, encode
from farhelm_protocol.messages.session import MAX_ALERTS
from farhelm_server.connection import OperatorConnection
from farhelm_server.help_queue import HelpQueue
from farhelm_server.roster import Roster, Vehicle
from farhelm_server.whereabouts import whereabouts

UPLINK_AVERAGING_S = 1.0
OPERATORS_PER_POLL = 4
"""A large fleet's list to everyone at once would hold up the vehicles' streams."""


class FleetBoard:
    def __init__(self, roster: Roster, queue: HelpQueue) -> None:
        self._roster, self._queue = roster, queue
        self.alerts: dict[str, Reason] = {}
        self.own: list[VehicleSummary] = []
        """The vehicles on this tower, as last published. A new list each time."""
        self._news: object = None
        self._published_at = -math.inf
        self._published = (Fleet(vehicles=[]), b"")
        self._unserved: deque[OperatorConnection] = deque()

    def summarise(self, now: float) -> Fleet:
        vehicles = self._roster.vehicles
        return Fleet(
            vehicles=[self._summary(vehicles[name], now) for name in sorted(vehicles)],
            queue=self._queue.in_order(now),
            alerts=self._alerts(),
        )

    def show(self, viewer: OperatorConnection, now: float) -> None:
        viewer.send(self.summarise(now), now)
        if viewer in self._unserved:
            self._unserved.remove(viewer)

    def publish_if_due(self, now: float) -> None:
        statuses = [self._status(vehicle, now) for vehicle in self._roster.vehicles.values()]
        news = (statuses, self._queue.changes, self._alerts())
        elapsed_s = now - self._published_at
        if news != self._news or elapsed_s >= self._roster.settings.fleet_interval_s:
            self._news, self._published_at = news, now
            self._measure_uplinks(elapsed_s)
            self._publish(now)
        fleet, frame = self._published
        for _ in range(min(OPERATORS_PER_POLL, len(self._unserved))):
            self._unserved.popleft().send(fleet, now, frame)

    def _publish(self, now: float) -> None:
        fleet, roster = self.summarise(now), self._roster
        self._published = (fleet, encode(fleet))
        # Those still waiting stay at the front, or steady news would starve them.
        self._unserved = deque(dict.fromkeys([*self._unserved, *roster.operators.values()]))
        self.own = [each for each in fleet.vehicles if not roster.vehicles[each.vehicle].elsewhere]
        for witness in roster.witnesses:
            for summary in self.own:
                witness.measured(summary, now)

    def _alerts(self) -> list[Reason]:
        halt = [self._roster.halt] if self._roster.halt else []
        return [*halt, *self.alerts.values()][:MAX_ALERTS]

    def _summary(self, vehicle: Vehicle, now: float) -> VehicleSummary:
        roster, holder = self._roster, vehicle.record.holder
        online = roster.online(vehicle, now)
        name = holder.name if holder else None
        away = holder is not None and not roster.is_present(holder.session, now)
        if vehicle.elsewhere:
            known_here = {"online": online, "holder": name, "holder_away": away}
            return vehicle.elsewhere.summary.model_copy(update=known_here)
        state, mission = vehicle.picture.state, vehicle.picture.mission
        anchor = vehicle.hello.anchor if vehicle.hello else None
        rtt_s = vehicle.link.channel.window.rtt_s if vehicle.link else None
        link = roster.links.of(vehicle.name)
        return VehicleSummary(
            vehicle=vehicle.name,
            online=online,
            phase=state.phase if state else None,
            mission=mission.title if mission else None,
            holder=name,
            holder_away=away,
            rtt_ms=None if rtt_s is None else round(rtt_s * 1000, 1),
            uplink_kbit_s=round(vehicle.uplink_kbit_s, 1),
            shape=link.shape if roster.settings.shaping or link.ever_shaped else None,
            pose=state.pose if state else None,
            speed_mps=state.speed_mps if state else None,
            whereabouts=whereabouts(anchor, state.pose) if anchor and state else None,
        )

    def _status(self, vehicle: Vehicle, now: float) -> tuple[object, ...]:
        """What is news when it changes. This runs for every vehicle in every poll."""
        roster, holder = self._roster, vehicle.record.holder
        present = holder and roster.is_present(holder.session, now)
        common = (vehicle.name, roster.online(vehicle, now), vehicle.revision, present)
        if vehicle.elsewhere:
            summary = vehicle.elsewhere.summary
            return (common, summary.phase, summary.mission, summary.shape)
        state, mission = vehicle.picture.state, vehicle.picture.mission
        shape = roster.links.of(vehicle.name).shape
        return (common, state and state.phase, mission and mission.title, shape)

    def _measure_uplinks(self, elapsed_s: float) -> None:
        if elapsed_s <= 0:
            return
        weight = -math.expm1(-elapsed_s / UPLINK_AVERAGING_S)
        for vehicle in self._roster.vehicles.values():
            kbit_s = vehicle.uplink_bytes * 8 / 1000 / elapsed_s
            vehicle.uplink_kbit_s += weight * (kbit_s - vehicle.uplink_kbit_s)
            vehicle.uplink_bytes = 0
