"""The checker's end of a vehicle's socket. Unlike the tower's, it can misbehave. No I/O."""

import math
import secrets
from collections import deque
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import msgpack

from farhelm_protocol import (
    PROTOCOL_VERSION,
    Ack,
    Command,
    Intent,
    IntentResult,
    Lease,
    Message,
    ProtocolError,
    Reason,
    Refusal,
    VehicleHello,
    VehicleState,
    Welcome,
    decode,
    encode,
)
from farhelm_protocol.channel import ACK_INTERVAL_S, HEARTBEAT_S
from farhelm_protocol.codec import FromVehicle
from farhelm_server.conformance.findings import Failed, Standard, Steps, require

MAX_REMEMBERED_FRAMES = 8192
COMMAND_PERIOD_S = 0.04

Kind = TypeVar("Kind", bound=Message)


class Heard(NamedTuple):
    at: float
    message: Message
    size: int


class HangUp(NamedTuple):
    """Close the socket."""

    code: int
    reason: str


class Probe:
    def __init__(self, standard: Standard) -> None:
        self.standard = standard
        self.now = 0.0
        self.outbox: list[bytes | HangUp] = []
        self.connected = False
        self.accepting = True
        """False turns new sockets away."""
        self.sockets = 0
        """How many have been opened."""
        self.heard: deque[Heard] = deque(maxlen=MAX_REMEMBERED_FRAMES)
        self.opening: Message | str | None = None
        """This socket's first frame, or why that could not be read."""
        self.faults: dict[str, str] = {}
        """The first bad frame with each code."""
        self.hello: VehicleHello
        self.state: VehicleState
        self.epoch = self.sent = self.received = self.acknowledged = 0
        self.acknowledging = True
        """False repeats the last count, as a link would that has stalled towards the tower."""
        self.mute = False
        """Nothing at all is sent."""
        self.operator: Callable[[], None] | None = None
        """Sends what an operator's page would keep sending."""
        self._reported, self._reported_at, self._commanded_at = 0, -math.inf, -math.inf

    def open(self) -> None:
        self.connected, self.opening, self.outbox = True, None, []
        self.sockets += 1
        self.sent = self.received = self.acknowledged = self._reported = 0

    def receive(self, frame: bytes | str, now: float) -> None:
        try:
            message = _read(frame)
        except ProtocolError as error:
            self.received += 1
            self.opening = self.opening or error.reason.text
            self.faults.setdefault(error.reason.code, error.reason.text)
            return
        self.opening = self.opening or message
        self.heard.append(Heard(now, message, len(frame)))
        if isinstance(message, Ack):
            self.acknowledged = message.received
        else:
            self.received += 1
        if isinstance(message, VehicleState):
            self.state = message
        elif isinstance(message, VehicleHello) and self.sent and message.boot == self.hello.boot:
            self.hello = message  # repeated, to declare other modes or sensors

    def tend(self) -> None:
        if self.mute or not self.sent:
            return
        if self.operator and self.now - self._commanded_at >= COMMAND_PERIOD_S:
            self._commanded_at = self.now
            self.operator()
        count = self.received if self.acknowledging else self._reported
        interval_s = ACK_INTERVAL_S if count > self._reported else HEARTBEAT_S
        if self.now - self._reported_at >= interval_s:
            self._reported, self._reported_at = count, self.now
            self.outbox.append(encode(Ack(received=count)))

    def send(self, message: Message | dict[str, Any]) -> None:
        """A plain map may hold what no model allows."""
        self.sent += 1
        self.outbox.append(msgpack.packb(message) if isinstance(message, dict) else encode(message))

    def welcome(self) -> None:
        self.send(Welcome(shaping=False))
        self.lease(self.epoch)

    def lease(self, epoch: int) -> None:
        self.epoch = epoch
        self.send(Lease(vehicle=self.hello.vehicle, epoch=epoch, holder="check-vehicle"))

    def hang_up(self, code: int, reason: str) -> None:
        self.outbox.append(HangUp(code, reason))

    def command(self, kind: type[Command], **fields: Any) -> Command:
        """Under the present lease and on the newest view, unless `fields` says otherwise."""
        view_stamp = self.state.stamp if hasattr(self, "state") else 0.0
        usual: dict[str, Any] = {
            "vehicle": self.hello.vehicle,
            "epoch": self.epoch,
            "view_stamp": view_stamp,
        }
        if issubclass(kind, Intent):
            usual["id"] = f"check-{secrets.token_hex(6)}"
        return kind(**usual | fields)

    def ask(self, intent: Command, **more_fields: Any) -> Steps[Reason | None]:
        """Send an intent, and return its refusal if there is one."""
        fields, asked_at = intent.model_dump() | more_fields, self.now

        def answers() -> list[IntentResult]:
            return [each for each in self.since(asked_at, IntentResult) if each.id == fields["id"]]

        self.send(fields)
        if not (yield from self.until(answers)):
            said = "".join(f" It said: {r.reason.text}" for r in self.since(asked_at, Refusal)[:1])
            raise Failed(f"No intent_result answered {intent.type}.{said}")
        return answers()[0].refusal

    def order(self, kind: type[Intent], **fields: Any) -> Steps[None]:
        """Send an intent that must be accepted."""
        intent = self.command(kind, **fields)
        if refusal := (yield from self.ask(intent)):
            raise Failed(f"It refused {intent.type} with {refusal.code}: {refusal.text}")

    def since(self, time: float, kind: type[Kind]) -> list[Kind]:
        return [each.message for each in self.frames_since(time) if isinstance(each.message, kind)]

    def frames_since(self, time: float, kind: type[Message] = Message) -> list[Heard]:
        frames = []
        for each in reversed(self.heard):
            if each.at <= time:
                break
            if isinstance(each.message, kind):
                frames.append(each)
        return frames[::-1]

    def until(self, condition: Callable[[], object], within_s: float | None = None) -> Steps[bool]:
        deadline = self.now + (self.standard.answer_s if within_s is None else within_s)
        while not condition():
            if self.now >= deadline:
                return False
            yield
            require(self.connected, "It closed the socket.")
        return True

    def wait(self, seconds: float) -> Steps[None]:
        yield from self.until(lambda: False, seconds)

    def next_state(self) -> Steps[VehicleState]:
        """One that was taken after now, where the link is not backed up."""
        began = self.now
        came = yield from self.until(lambda: len(self.since(began, VehicleState)) > 1)
        require(came, "Its states have stopped coming.")
        return self.state

    @property
    def standing(self) -> bool:
        return abs(self.state.speed_mps) < self.standard.standing_mps


def _read(frame: bytes | str) -> Message:
    if isinstance(frame, str):
        raise ProtocolError("text_frame", "It sent a text frame. Send msgpack in binary frames.")
    message = decode(frame)
    if not isinstance(message, FromVehicle):
        raise ProtocolError("wrong_direction", f"A vehicle may not send {message.type} here.")
    if isinstance(message, VehicleHello) and message.protocol != PROTOCOL_VERSION:
        text = f"It speaks protocol {message.protocol}, and this tower {PROTOCOL_VERSION}."
        raise ProtocolError("version_mismatch", text)
    return message
