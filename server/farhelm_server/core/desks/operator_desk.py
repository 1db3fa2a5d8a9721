"""What the tower does with an operator's frames."""

import hashlib
from typing import cast

from farhelm_protocol import (
    AskForControl,
    Claim,
    Command,
    EmergencyStop,
    Engage,
    HandBack,
    HandOver,
    Intent,
    LoadScenario,
    Message,
    OperatorHello,
    ProtocolError,
    Reason,
    Refusal,
    Release,
    ShapeLink,
    Watch,
    Welcome,
)
from farhelm_protocol.codec import FromOperator
from farhelm_protocol.messages.session import AccountRole
from farhelm_server.core.closing import CloseCode
from farhelm_server.core.connection import OperatorConnection
from farhelm_server.core.control.dispatch import Dispatcher
from farhelm_server.core.control.requests import Control
from farhelm_server.core.records import Person
from farhelm_server.core.refusals import RefusedError, refusal, refusal_of
from farhelm_server.core.roster import Roster
from farhelm_server.core.views.fleet import FleetBoard
from farhelm_server.core.views.viewing import start_picture

_OPEN_TO_VIEWERS = (Watch, EmergencyStop)
"""Whoever sees a danger may stop the vehicle."""
_AUDITED = (EmergencyStop, Engage, HandBack, LoadScenario, ShapeLink)


class OperatorDesk:
    def __init__(
        self, roster: Roster, fleet: FleetBoard, control: Control, dispatcher: Dispatcher
    ) -> None:
        self._roster, self._fleet = roster, fleet
        self._control, self._dispatcher = control, dispatcher

    def handle(self, connection: OperatorConnection, frame: bytes, now: float) -> None:
        try:
            message = connection.read(frame, now)
        except ProtocolError as error:
            if self._within_rate(connection, error.intent_id, now):
                connection.send(refusal(error.reason, error.intent_id), now)
            return
        if message is None or isinstance(message, Refusal):
            return
        intent_id = message.id if isinstance(message, Intent) else None
        if isinstance(message, EmergencyStop) or self._within_rate(connection, intent_id, now):
            try:
                self._act(connection, message, frame, now)
            except RefusedError as refused:
                if answer := refusal_of(message, refused.reason):
                    connection.send(answer, now)

    def disconnect(self, connection: OperatorConnection, now: float) -> None:
        self._roster.set_watching(connection, None)
        if self._roster.operators.get(connection.session) is connection:
            del self._roster.operators[connection.session]
            if connection.close and connection.close.code == CloseCode.UNAUTHORISED:
                self._control.give_up(connection.person, now)
            else:
                self._control.withdraw(connection.person, now)

    def _within_rate(
        self, connection: OperatorConnection, intent_id: str | None, now: float
    ) -> bool:
        if connection.request_rate.allows(now):
            return True
        if intent_id or connection.rate_warnings.allows(now):
            text = f"More than {self._roster.settings.requests_per_s:g} requests a second."
            connection.send(refusal(Reason(code="rate_limited", text=text), intent_id), now)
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
        if not (
            isinstance(message, _OPEN_TO_VIEWERS) or connection.identity.is_at_least("operator")
        ):
            raise RefusedError("wrong_role", "A viewer may only watch, and stop in an emergency.")
        self._roster.spoke_at[connection.session] = now
        match message:
            case Watch():
                # The vehicle need not be here yet: after a restart, pages may be back before it.
                self._roster.set_watching(connection, message.vehicle)
                vehicle = self._roster.vehicles.get(message.vehicle or "")
                start_picture(connection, vehicle, self._fleet, now)
            case Claim() | Release() | AskForControl() | HandOver():
                self._control.request(
                    connection, self._dispatcher.find(message.vehicle), message, now
                )
            case Command() | ShapeLink():
                self._dispatcher.dispatch(connection.person, message, frame, now)
                if isinstance(message, _AUDITED):
                    vehicle = self._dispatcher.find(message.vehicle)
                    self._roster.note(connection.person, message.type, vehicle, _detail(message))

    def _greet(self, connection: OperatorConnection, hello: OperatorHello, now: float) -> None:
        if connection.greeted:
            raise RefusedError("already_greeted", "This socket has sent its hello already.")
        if not connection.check_version(hello.protocol):
            return
        roster, account, role = self._roster, connection.identity.name, connection.identity.role
        session = hashlib.sha256(f"{hello.session} {account or ''}".encode()).hexdigest()[:32]
        if before := roster.operators.get(session):
            before.end(CloseCode.REPLACED, "This session was opened somewhere else.")
        roster.operators[session], roster.spoke_at[session] = connection, now
        connection.person = Person(session=session, name=account or hello.name, account=account)
        connection.session, connection.greeted = session, True
        welcome = Welcome(
            shaping=roster.settings.shaping,
            traces=roster.settings.trace_names,
            account=account,
            role=cast("AccountRole", role),
        )
        connection.send(welcome, now)
        self._fleet.show(connection, now)


def _detail(message: Message) -> str:
    match message:
        case Engage():
            return message.mode
        case LoadScenario():
            return message.scenario
        case ShapeLink():
            return message.shape.model_dump_json(exclude_defaults=True)
    return ""
