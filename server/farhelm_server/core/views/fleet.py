"""The list of vehicles that every operator gets: twice a second, and at once when it changes."""

import math
from collections import deque
from typing import Any

import msgpack

from farhelm_protocol import MAX_FRAME_BYTES, Fleet, Reason, VehicleSummary
from farhelm_protocol.messages.session import MAX_ALERTS
from farhelm_server.core.connection import OperatorConnection
from farhelm_server.core.roster import Roster, Vehicle
from farhelm_server.core.rota import Rota
from farhelm_server.core.views.help_queue import HelpQueue
from farhelm_server.core.views.whereabouts import whereabouts

UPLINK_AVERAGING_S = 1.0
VEHICLES_PER_POLL = 4
OPERATORS_PER_POLL = 2
"""A large fleet's list to everyone at once would hold up the vehicles' streams."""
_SHORT_TEXT = 20
"""What is left of each text in a list that would not fit in a frame."""
_ANY_FLEET = Fleet(vehicles=[])
"""Tells a channel how to treat the frame that comes with it."""


class FleetBoard:
    def __init__(self, roster: Roster, queue: HelpQueue) -> None:
        self._roster, self._queue = roster, queue
        self.alerts: dict[str, Reason] = {}
        self.own: list[VehicleSummary] = []
        """The vehicles on this tower, as last published. A new list each time."""
        self._checking = Rota(roster.vehicles, VEHICLES_PER_POLL)
        self._drafting = Rota(roster.vehicles, VEHICLES_PER_POLL)
        self._draft: dict[str, tuple[VehicleSummary, dict[str, Any]]] = {}
        self._news: object = None
        self._begun_at = -math.inf
        self._frame = self._packed([], 0.0)
        self._unserved: deque[OperatorConnection] = deque()

    def summarise(self, now: float) -> Fleet:
        vehicles = self._roster.vehicles
        return Fleet(
            vehicles=[self._summary(vehicles[name], now) for name in sorted(vehicles)],
            queue=self._queue.in_order(now),
            alerts=self._alerts(),
        )

    def show(self, viewer: OperatorConnection, now: float) -> None:
        """A large fleet's list is not made anew for one viewer."""
        if self._drafting.turns_per_round == 1:
            self._frame = self._packed(
                [it.model_dump() for it in self.summarise(now).vehicles], now
            )
        viewer.send(_ANY_FLEET, now, self._frame)

    def publish_if_due(self, now: float) -> None:
        if self._drafting.round_is_over and self._is_due(now):
            self._measure_uplinks(now - self._begun_at)
            self._begun_at = now
            self._draft_more(now)
        elif not self._drafting.round_is_over:
            self._draft_more(now)
        for _ in range(min(OPERATORS_PER_POLL, len(self._unserved))):
            self._unserved.popleft().send(_ANY_FLEET, now, self._frame)

    def _is_due(self, now: float) -> bool:
        news = (len(self._roster.vehicles), self._queue.changes, self._alerts())
        changed, self._news = news != self._news, news
        for vehicle in self._checking.turn():
            status = self._status(vehicle, now)
            changed, vehicle.status = changed or status != vehicle.status, status
        return changed or now - self._begun_at >= self._roster.settings.fleet_interval_s

    def _draft_more(self, now: float) -> None:
        roster = self._roster
        for vehicle in self._drafting.turn():
            summary, vehicle.status = self._summary(vehicle, now), self._status(vehicle, now)
            self._draft[vehicle.name] = (summary, summary.model_dump())
            for witness in () if vehicle.elsewhere else roster.witnesses:
                witness.measured(summary, now)
        if not self._drafting.round_is_over:
            return
        listed = [self._draft[name] for name in sorted(self._draft.keys() & roster.vehicles.keys())]
        self._draft = {}
        self._frame = self._packed([fields for _, fields in listed], now)
        self.own = [each for each, _ in listed if not roster.vehicles[each.vehicle].elsewhere]
        # Those still waiting stay at the front, or steady news would starve them.
        self._unserved = deque(dict.fromkeys([*self._unserved, *roster.operators.values()]))

    def _packed(self, vehicles: list[dict[str, Any]], now: float) -> bytes:
        """The frame of a `Fleet`, from summaries that were dumped a few at a time."""
        queue = [each.model_dump() for each in self._queue.in_order(now)]
        alerts = [each.model_dump() for each in self._alerts()]
        fleet = {"type": "fleet", "vehicles": vehicles, "queue": queue, "alerts": alerts}
        frame: bytes = msgpack.packb(fleet)
        if len(frame) > MAX_FRAME_BYTES:
            for entry in (*vehicles, *queue):
                for key in entry.keys() & {"mission", "holder", "reason"}:
                    entry[key] = entry[key] and entry[key][:_SHORT_TEXT]
            frame = msgpack.packb(fleet)
        return frame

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
        """What is news when it changes."""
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
