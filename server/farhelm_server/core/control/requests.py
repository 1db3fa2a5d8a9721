"""Who may have a vehicle: claims, releases, hand-overs and take-overs."""

from farhelm_protocol import AskForControl, Claim, HandOver, Reason, Refusal, Release
from farhelm_server.core.connection import OperatorConnection
from farhelm_server.core.control.leases import Leases
from farhelm_server.core.records import LeaseRecord, Person
from farhelm_server.core.refusals import RefusedError
from farhelm_server.core.roster import Roster, Vehicle

Request = Claim | Release | AskForControl | HandOver


class Control:
    def __init__(self, roster: Roster, leases: Leases) -> None:
        self._roster, self._leases = roster, leases

    def request(
        self, operator: OperatorConnection, vehicle: Vehicle, request: Request, now: float
    ) -> None:
        """The answer, a lease or a refusal, comes once the store has had its say."""
        deed: tuple[str, str] | None = None

        def edit(record: LeaseRecord, now: float) -> LeaseRecord:
            nonlocal deed
            wanted = self._judge(operator, vehicle, request, now)
            deed = _deed(request, record, wanted)
            return wanted

        def answer(refusal: Reason | None, now: float) -> None:
            if refusal:
                operator.send(Refusal(reason=refusal), now)
            elif deed:
                self._roster.note(operator.person, deed[0], vehicle, deed[1])
            else:
                operator.send(vehicle.lease(operator.session), now)

        self._leases.change(vehicle, edit, now, answer)

    def give_up(self, person: Person, now: float) -> None:
        """End all that this session holds or asks for."""
        for vehicle in list(self._roster.vehicles.values()):
            if vehicle.is_held_by(person):
                self._leases.end(vehicle, vehicle.record.epoch, now)
        self.withdraw(person, now)

    def withdraw(self, person: Person, now: float) -> None:
        for vehicle in list(self._roster.vehicles.values()):
            if _is(vehicle.record.asker, person):
                self._leases.change(vehicle, lambda record, _: _withdrawn(record, person), now)

    def _judge(
        self, operator: OperatorConnection, vehicle: Vehicle, request: Request, now: float
    ) -> LeaseRecord:
        """Raises RefusedError."""
        record, person = vehicle.record, operator.person
        if isinstance(request, Release | HandOver):
            require_holder(vehicle, person)
            if isinstance(request, Release):
                return record.handed_to(record.asker if self._is_there(record.asker, now) else None)
            if record.asker is None or record.asker.name != request.to:
                raise RefusedError("not_asked", f"{request.to} is not asking for control.")
            if not request.granted:
                return record.asked_by(None)
            if not self._is_there(record.asker, now):
                raise RefusedError("not_asked", f"{request.to} has gone.")
            return record.handed_to(record.asker)
        if isinstance(request, AskForControl) and request.withdraw:
            return _withdrawn(record, person)
        if vehicle.is_held_by(person):
            return record
        if halt := self._roster.halt:
            raise RefusedError(halt.code, halt.text)
        holder = self._roster.present_holder(vehicle, now)
        if holder is None:
            return record.handed_to(person)
        if isinstance(request, AskForControl):
            asker = record.asker
            if asker and not _is(asker, person) and self._is_there(asker, now):
                raise RefusedError("already_asked", f"{asker.name} has asked first.")
            return record.asked_by(person)
        if not request.take_over:
            require_no_other_holder(self._roster, vehicle, person, now)
        if not (operator.identity.is_at_least("supervisor") or person.is_also(holder)):
            raise RefusedError("wrong_role", "Only a supervisor may take control from another.")
        return record.handed_to(person)

    def _is_there(self, asker: Person | None, now: float) -> bool:
        return asker is not None and self._roster.is_connected(asker.session, now)


def require_holder(vehicle: Vehicle, person: Person) -> None:
    if not vehicle.is_held_by(person):
        raise RefusedError("not_holder", f"You do not have control of {vehicle.name}.")


def require_no_other_holder(roster: Roster, vehicle: Vehicle, person: Person, now: float) -> None:
    holder = roster.present_holder(vehicle, now)
    if holder and not _is(holder, person):
        raise RefusedError("lease_held", f"{holder.name} has control of {vehicle.name}.")


def _is(one: Person | None, other: Person) -> bool:
    return one is not None and one.session == other.session


def _withdrawn(record: LeaseRecord, person: Person) -> LeaseRecord:
    return record.asked_by(None) if _is(record.asker, person) else record


def _deed(request: Request, before: LeaseRecord, after: LeaseRecord) -> tuple[str, str] | None:
    """The action and its detail, for the audit log."""
    if after == before:
        return None
    if isinstance(request, HandOver) and not request.granted:
        return "declined_hand_over", f"to {request.to}"
    if isinstance(request, Release | HandOver):
        return ("handed_over", f"to {after.holder.name}") if after.holder else ("released", "")
    if after.epoch == before.epoch:
        return ("asked_for_control" if after.asker else "withdrew_request"), ""
    return ("took_over", f"from {before.holder.name}") if before.holder else ("claimed", "")
