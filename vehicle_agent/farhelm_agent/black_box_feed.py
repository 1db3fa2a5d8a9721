"""What one agent tells its black box. This runs on the control thread, and does no I/O."""

import math

from farhelm_agent.black_box import BlackBox
from farhelm_agent.vehicle import Actuation
from farhelm_protocol import (
    Command,
    EmergencyStop,
    Lease,
    Message,
    Reason,
    VehicleHello,
    VehicleSummary,
)
from farhelm_protocol.channel import Channel
from farhelm_protocol.recording.entries import Commanded

_LINK_PERIOD_S = 0.5
_OFFLINE_AFTER_S = 2.0


class BlackBoxFeed:
    def __init__(self, box: BlackBox, hello: VehicleHello) -> None:
        self._box, self._vehicle = box, hello.vehicle
        self._unnoted_hello: VehicleHello | None = hello
        """An incident may come before any link does."""
        self._holder: str | None = None
        self._measured_at = -math.inf
        self._uplink_bytes = 0

    def note(self, message: Message, now: float) -> None:
        """Something that the agent offers the link, which may never carry it."""
        self._introduce(now)
        self._box.note(message, now)

    def received(self, message: Message, now: float) -> None:
        if isinstance(message, Command):
            anyone = isinstance(message, EmergencyStop)
            self._box.note(Commanded(message, "" if anyone else self._holder or ""), now)
        elif isinstance(message, Lease):
            self._holder = message.holder
            self._box.note(message, now)

    def count_uplink(self, frames: list[bytes]) -> None:
        self._uplink_bytes += sum(map(len, frames))

    def tick(
        self, actuation: Actuation, gate: Reason | None, channel: Channel | None, now: float
    ) -> None:
        self._introduce(now)
        self._box.note_actuation(actuation, gate, now)
        if (elapsed_s := now - self._measured_at) < _LINK_PERIOD_S:
            return
        rtt_s = channel.window.rtt_s if channel else None
        link = VehicleSummary(
            vehicle=self._vehicle,
            online=channel is not None and now - channel.last_heard < _OFFLINE_AFTER_S,
            holder=self._holder,
            rtt_ms=None if rtt_s is None else round(rtt_s * 1000, 1),
            uplink_kbit_s=round(self._uplink_bytes * 8 / 1000 / elapsed_s, 1),
        )
        self._box.note(link, now)
        self._measured_at, self._uplink_bytes = now, 0

    def _introduce(self, now: float) -> None:
        if self._unnoted_hello:
            self._box.note(self._unnoted_hello, now)
            self._unnoted_hello = None
