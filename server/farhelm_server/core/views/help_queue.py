"""The calls for help of all towers' vehicles. Each tower writes those of its own.

No clock is shared: a record says how long its call had waited, and each tower counts on from when
it saw that. Records are rewritten now and then, for the sake of towers that start later.
"""

from functools import partial
from typing import get_args

from farhelm_protocol import HelpRequest, QueuedHelp
from farhelm_protocol.messages.help import Urgency
from farhelm_protocol.messages.session import MAX_VEHICLES
from farhelm_server.backend.interface import Table
from farhelm_server.core.errands import Errands
from farhelm_server.core.records import CallRecord
from farhelm_server.core.roster import Roster, Vehicle

REWRITE_S = 10.0
_MAX_WAITED_S = 1e9
_URGENCIES: tuple[str, ...] = get_args(Urgency)


class HelpQueue:
    def __init__(self, roster: Roster, table: Table, errands: Errands) -> None:
        self._roster, self._table = roster, table
        self._calls: dict[str, tuple[CallRecord, float]] = {}
        """Each with the time when it was seen."""
        self._writing: set[str] = set()
        self.changes = 0
        for name in table.entries:
            errands.add(partial(self._adopt, name))
        table.watch(lambda name: errands.add(partial(self._adopt, name)))

    def in_order(self, now: float) -> list[QueuedHelp]:
        calls = [
            QueuedHelp(vehicle=name, **dict(self._brought_up_to(name, now)))
            for name in self._calls.keys() & self._roster.vehicles.keys()
        ]
        calls.sort(key=lambda each: (-_URGENCIES.index(each.urgency), -each.waited_s, each.vehicle))
        return calls[:MAX_VEHICLES]

    def tend(self, now: float) -> None:
        for vehicle in self._roster.vehicles.values():
            if vehicle.link:
                self.note(vehicle, now)
        for name in self._calls.keys() - self._roster.vehicles.keys():
            if now - self._calls[name][1] > self._roster.settings.forget_after_s:
                self._write(name, None)

    def note(self, vehicle: Vehicle, now: float) -> None:
        """Store what a vehicle on this tower has last said, if that is news."""
        said, boot = vehicle.picture.help, vehicle.boot
        stored, seen_at = self._calls.get(vehicle.name, (None, now))
        if said is None or said.request is None or boot is None:
            # After a move between towers, the same boot has yet to repeat its call.
            if stored and (said or stored.boot != boot):
                self._write(vehicle.name, None)
            return
        request = said.request
        if stored and (stored.boot, stored.request.id) == (boot, request.id):
            before = stored.request
            same = (before.reason, before.urgency) == (request.reason, request.urgency)
            if same and now - seen_at < REWRITE_S:
                return
            waited_s = self._brought_up_to(vehicle.name, now).waited_s
            request = request.model_copy(update={"waited_s": waited_s})
        self._write(vehicle.name, CallRecord(boot=boot, request=request))

    def _brought_up_to(self, name: str, now: float) -> HelpRequest:
        call, seen_at = self._calls[name]
        waited_s = min(call.request.waited_s + max(now - seen_at, 0.0), _MAX_WAITED_S)
        return call.request.model_copy(update={"waited_s": round(waited_s, 2)})

    def _write(self, name: str, call: CallRecord | None) -> None:
        """One that fails is tried again by `tend`."""
        if name not in self._writing:
            self._writing.add(name)
            value, revision = call.written() if call else None, self._table.revision(name)
            self._table.swap(name, value, revision, lambda _: self._writing.discard(name))

    def _adopt(self, name: str, now: float) -> None:
        self.changes += 1
        if call := CallRecord.read(self._table.entries.get(name)):
            self._calls[name] = (call, now)
        else:
            self._calls.pop(name, None)
