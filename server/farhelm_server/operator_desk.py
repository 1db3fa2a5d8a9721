"""What the tower does with an operator's frames."""

from typing import Any

from pydantic import ValidationError

from farhelm_protocol import (
    Claim,
    Command,
    EmergencyStop,
    Intent,
    IntentResult,
    LoadScenario,
    Message,
    OperatorHello,
    ProtocolError,
    Reason,
    Refusal,
    Release,
    ShapeLink,
    Stream,
    Watch,
    Welcome,
)
from farhelm_protocol.codec import FromOperator
from farhelm_server.closing import CloseCode
from farhelm_server.connection import OperatorConnection
from farhelm_server.fleet import FleetBoard
from farhelm_server.leases import hand_over
from farhelm_server.roster import Operator, Roster, Vehicle
from farhelm_server.viewing import start_picture

MAX_UNANSWERED_INTENTS = 256
MAX_UNANSWERED_STOPS = 16


class RefusedError(Exception):
    """A well-formed request that the rules do not allow."""

    def __init__(self, code: str, text: str) -> None:
        super().__init__(text)
        self.reason = Reason(code=code, text=text)


class OperatorDesk:
    def __init__(self, roster: Roster, fleet: FleetBoard) -> None:
        self._roster = roster
        self._fleet = fleet

    def handle(self, connection: OperatorConnection, frame: bytes, now: float) -> None:
        try:
            message = connection.read(frame, now)
        except ProtocolError as error:
            if self._within_rate(connection, error.intent_id, now):
                _refuse(connection, error.reason, error.intent_id, now)
            return
        if message is None or isinstance(message, Refusal):
            return
        intent_id = message.id if isinstance(message, Intent) else None
        if isinstance(message, EmergencyStop) or self._within_rate(connection, intent_id, now):
            try:
                self._act(connection, message, frame, now)
            except RefusedError as refused:
                # A stream trails a lost lease for a moment; `lease` has already said so.
                if not (isinstance(message, Stream) and isinstance(message, Command)):
                    _refuse(connection, refused.reason, intent_id, now)

    def disconnect(self, connection: OperatorConnection) -> None:
        self._roster.set_watching(connection, None)
        operator = self._roster.operators.get(connection.session)
        if operator and operator.connection is connection:
            operator.connection = None
            self._roster.forget_if_idle(operator)

    def _within_rate(
        self, connection: OperatorConnection, intent_id: str | None, now: float
    ) -> bool:
        if connection.request_rate.allows(now):
            return True
        if intent_id or connection.rate_warnings.allows(now):
            text = f"More than {self._roster.settings.requests_per_s:g} requests a second."
            _refuse(connection, Reason(code="rate_limited", text=text), intent_id, now)
        return False

    def _act(
        self, connection: OperatorConnection, message: Message, frame: bytes, now: float
    ) -> None:
        """Raises RefusedError."""
        if not isinstance(message, FromOperator):
            raise RefusedError("wrong_direction", f"An operator may not send {message.type}.")
        if isinstance(message, OperatorHello):
            self._greet(connection, message, now)
            return
        if not connection.greeted:
            raise RefusedError("hello_first", "Send operator_hello before anything else.")
        operator = self._roster.operators[connection.session]
        operator.spoke_at = now
        match message:
            case Watch():
                # The vehicle need not be here yet: after a restart, pages may be back before it.
                self._roster.set_watching(connection, message.vehicle)
                vehicle = self._roster.vehicles.get(message.vehicle)
                start_picture(connection, vehicle, self._fleet, now)
            case Claim():
                vehicle = self._find(message.vehicle)
                if vehicle.holder is operator:
                    connection.send(vehicle.lease(operator.session), now)
                else:
                    self._require_no_other_holder(vehicle, operator, now)
                    hand_over(self._roster, vehicle, operator, now)
            case Release():
                vehicle = self._find(message.vehicle)
                _require_holder(vehicle, operator)
                hand_over(self._roster, vehicle, None, now)
            case ShapeLink():
                if not self._roster.settings.shaping:
                    raise RefusedError("shaping_off", "This tower does not allow link shaping.")
                self._require_no_other_holder(self._find(message.vehicle), operator, now)
                if message.shape.trace not in (None, *self._roster.settings.trace_names):
                    raise RefusedError("unknown_trace", "This tower has no such recorded link.")
                self._roster.links.reshape(message.vehicle, message.shape)
            case EmergencyStop():
                self._stop(self._find(message.vehicle), operator, message, frame, now)
            case Command():
                self._command(self._find(message.vehicle), operator, message, frame, now)

    def _greet(self, connection: OperatorConnection, hello: OperatorHello, now: float) -> None:
        if connection.greeted:
            raise RefusedError("already_greeted", "This socket has sent its hello already.")
        if not connection.check_version(hello.protocol):
            return
        newcomer = Operator(hello.session, hello.name, connection=None, spoke_at=now)
        operator = self._roster.operators.setdefault(hello.session, newcomer)
        if operator.connection:
            operator.connection.end(CloseCode.REPLACED, "This session was opened somewhere else.")
        operator.name, operator.connection, operator.spoke_at = hello.name, connection, now
        connection.session, connection.greeted = hello.session, True
        settings = self._roster.settings
        connection.send(Welcome(shaping=settings.shaping, traces=settings.trace_names), now)
        self._fleet.show(connection, now)

    def _stop(
        self, vehicle: Vehicle, operator: Operator, stop: EmergencyStop, frame: bytes, now: float
    ) -> None:
        # Kept until it is answered: a socket can be dead long before anyone knows.
        _remember(vehicle.stops, stop.id, (stop, frame), MAX_UNANSWERED_STOPS)
        _remember(vehicle.askers, stop.id, operator.session, MAX_UNANSWERED_INTENTS)
        if vehicle.link:
            vehicle.link.send(stop, now, frame)

    def _command(
        self, vehicle: Vehicle, operator: Operator, command: Command, frame: bytes, now: float
    ) -> None:
        if isinstance(command, LoadScenario):
            self._require_no_other_holder(vehicle, operator, now)
        else:
            _require_holder(vehicle, operator)
            if command.epoch != vehicle.epoch:
                raise RefusedError("old_epoch", "The lease has changed since that was sent.")
        if vehicle.link is None:
            raise RefusedError("not_connected", f"{vehicle.name} is not connected.")
        if not vehicle.link.offer(command, now, frame):
            raise RefusedError("link_backlog", f"Too much is waiting for {vehicle.name}.")
        vehicle.commanded_at = now
        if isinstance(command, Intent):
            _remember(vehicle.askers, command.id, operator.session, MAX_UNANSWERED_INTENTS)

    def _find(self, name: str) -> Vehicle:
        if name not in self._roster.vehicles:
            raise RefusedError("unknown_vehicle", f"There is no vehicle called {name}.")
        return self._roster.vehicles[name]

    def _require_no_other_holder(self, vehicle: Vehicle, operator: Operator, now: float) -> None:
        holder = self._roster.present_holder(vehicle, now)
        if holder and holder is not operator:
            raise RefusedError("lease_held", f"{holder.name} has control of {vehicle.name}.")


def _require_holder(vehicle: Vehicle, operator: Operator) -> None:
    if vehicle.holder is not operator:
        raise RefusedError("not_holder", f"You do not have control of {vehicle.name}.")


def _refuse(
    connection: OperatorConnection, reason: Reason, intent_id: str | None, now: float
) -> None:
    """An intent's sender waits for its result, so it gets one wherever the id is usable."""
    answer: Message
    try:
        answer = IntentResult(id=intent_id or "", refusal=reason)
    except ValidationError:
        answer = Refusal(reason=reason)
    connection.send(answer, now)


def _remember(recent: dict[str, Any], key: str, value: object, limit: int) -> None:
    recent[key] = value
    if len(recent) > limit:
        del recent[next(iter(recent))]
