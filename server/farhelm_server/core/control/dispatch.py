"""Gets an operator's command to its vehicle, here or through the tower that has it."""

from typing import Any

from farhelm_protocol import (
    Cancel,
    Command,
    EmergencyStop,
    HandBack,
    Intent,
    LoadScenario,
    Reason,
    ShapeLink,
)
from farhelm_server.core.control.requests import require_holder, require_no_other_holder
from farhelm_server.core.peers.letters import Forwarded
from farhelm_server.core.peers.post import Post
from farhelm_server.core.records import Person
from farhelm_server.core.refusals import RefusedError
from farhelm_server.core.roster import Roster, Vehicle

MAX_UNANSWERED_INTENTS = 256
MAX_UNANSWERED_STOPS = 16


class Dispatcher:
    def __init__(self, roster: Roster, post: Post) -> None:
        self._roster, self._post = roster, post

    def find(self, name: str) -> Vehicle:
        """Raises RefusedError."""
        if name not in self._roster.vehicles:
            raise RefusedError("unknown_vehicle", f"There is no vehicle called {name}.")
        return self._roster.vehicles[name]

    def dispatch(
        self,
        person: Person,
        request: Command | ShapeLink,
        frame: bytes,
        now: float,
        *,
        forwarded: bool = False,
    ) -> None:
        """Raises RefusedError. The vehicle's own tower judges a forwarded request again."""
        if isinstance(request, ShapeLink) and not self._roster.settings.shaping:
            raise RefusedError("shaping_off", "This tower does not allow link shaping.")
        vehicle = self.find(request.vehicle)
        refusal: Reason | None = None
        try:
            if isinstance(request, EmergencyStop):
                self._stop(vehicle, person, request, frame, now, forwarded)
                return
            self._check(vehicle, person, request, now)
            if vehicle.elsewhere and not forwarded:
                self._forward(vehicle, person, frame)
            elif isinstance(request, ShapeLink):
                if request.shape.trace not in (None, *self._roster.settings.trace_names):
                    raise RefusedError("unknown_trace", "This tower has no such recorded link.")
                self._roster.links.reshape(vehicle.name, request.shape)
            else:
                self._deliver(vehicle, request, frame, now)
            if isinstance(request, Intent):
                _remember(vehicle.senders, request.id, person.session, MAX_UNANSWERED_INTENTS)
        except RefusedError as refused:
            refusal = refused.reason
            raise
        finally:
            if isinstance(request, Command) and not vehicle.elsewhere:
                for witness in self._roster.witnesses:
                    witness.commanded(request, frame, person.name, refusal, now)

    def repeat_stops(self, vehicle: Vehicle, now: float) -> None:
        """Send those that are unanswered again. Their ids make that harmless."""
        for stop, frame, person in vehicle.stops.values():
            if vehicle.link:
                vehicle.link.send(stop, now, frame)
            elif vehicle.elsewhere:
                self._post.send(vehicle.elsewhere.tower, Forwarded(person=person, frame=frame))

    def _stop(
        self,
        vehicle: Vehicle,
        person: Person,
        stop: EmergencyStop,
        frame: bytes,
        now: float,
        forwarded: bool,
    ) -> None:
        if forwarded and (vehicle.elsewhere or stop.id in vehicle.stops):
            return
        # Kept until it is answered: a socket can be dead long before anyone knows.
        _remember(vehicle.stops, stop.id, (stop, frame, person), MAX_UNANSWERED_STOPS)
        _remember(vehicle.senders, stop.id, person.session, MAX_UNANSWERED_INTENTS)
        if vehicle.link:
            vehicle.link.send(stop, now, frame)
        elif vehicle.elsewhere:
            self._post.send(vehicle.elsewhere.tower, Forwarded(person=person, frame=frame))

    def _check(
        self, vehicle: Vehicle, person: Person, request: Command | ShapeLink, now: float
    ) -> None:
        if (halt := self._roster.halt) and not isinstance(request, Cancel):
            raise RefusedError(halt.code, halt.text)
        if isinstance(request, LoadScenario | ShapeLink):
            require_no_other_holder(self._roster, vehicle, person, now)
            return
        require_holder(vehicle, person)
        if request.epoch != vehicle.record.epoch:
            raise RefusedError("old_epoch", "The lease has changed since that was sent.")

    def _forward(self, vehicle: Vehicle, person: Person, frame: bytes) -> None:
        tower = vehicle.elsewhere.tower if vehicle.elsewhere else ""
        if not self._post.send(tower, Forwarded(person=person, frame=frame)):
            raise RefusedError("not_connected", f"The tower of {vehicle.name} has fallen silent.")

    def _deliver(self, vehicle: Vehicle, command: Command, frame: bytes, now: float) -> None:
        if vehicle.link is None or not vehicle.settled:
            raise RefusedError("not_connected", f"{vehicle.name} is not connected.")
        if not vehicle.link.offer(command, now, frame):
            raise RefusedError("link_backlog", f"Too much is waiting for {vehicle.name}.")
        vehicle.commanded_at = now
        if isinstance(command, HandBack):
            vehicle.handing_back = (command.id, command.epoch)


def _remember(recent: dict[str, Any], key: str, value: object, limit: int) -> None:
    recent[key] = value
    if len(recent) > limit:
        del recent[next(iter(recent))]
