"""Keeps the leases in the table that all towers share, and tells everyone concerned of a change.

A lease changes only by compare-and-set, so of two racing changes one sees the other and is judged
again. `requests.py` has the rules for what operators ask.
"""

from collections.abc import Callable
from functools import partial

from farhelm_protocol import Reason
from farhelm_server.backend.interface import Outcome, Table
from farhelm_server.core.closing import CloseCode
from farhelm_server.core.errands import Errands
from farhelm_server.core.records import LeaseRecord
from farhelm_server.core.refusals import STORE_UNREACHABLE, RefusedError
from farhelm_server.core.roster import Roster, Vehicle

MAX_ATTEMPTS = 4
_CONTENDED = Reason(code="lease_contended", text="Others are changing this lease. Try again.")

Edit = Callable[[LeaseRecord, float], LeaseRecord]
"""From the present record and the time to the wanted record. It may raise RefusedError."""
Then = Callable[[Reason | None, float], None]


class Leases:
    def __init__(self, roster: Roster, table: Table, errands: Errands) -> None:
        self._roster, self._table, self._errands = roster, table, errands
        self._settling: set[Vehicle] = set()
        table.watch(lambda name: errands.add(partial(self.adopt, name)))

    def change(
        self,
        vehicle: Vehicle,
        edit: Edit,
        now: float,
        then: Then = lambda _refusal, _now: None,
        attempts: int = MAX_ATTEMPTS,
    ) -> None:
        def finish(outcome: Outcome, now: float) -> None:
            self.adopt(vehicle.name, now)
            if outcome == "done":
                then(None, now)
            elif outcome == "conflict" and attempts > 1:
                self.change(vehicle, edit, now, then, attempts - 1)
            else:
                then(_CONTENDED if outcome == "conflict" else STORE_UNREACHABLE, now)

        try:
            wanted = edit(vehicle.record, now)
        except RefusedError as refused:
            then(refused.reason, now)
            return
        if wanted == vehicle.record:
            then(None, now)
            return
        if wanted.holder != vehicle.record.holder:
            turn = max((each.revision for each in self._table.entries.values()), default=0)
            wanted = wanted.model_copy(update={"turn": turn})
        self._table.swap(
            vehicle.name,
            wanted.written(),
            vehicle.revision,
            lambda outcome: self._errands.add(partial(finish, outcome)),
        )

    def end(self, vehicle: Vehicle, epoch: int, now: float) -> None:
        """Free the vehicle, unless its lease has moved on from that epoch."""

        def freed(record: LeaseRecord, _: float) -> LeaseRecord:
            return record.handed_to(None) if record.holder and record.epoch == epoch else record

        self.change(vehicle, freed, now)

    def settle(self, vehicle: Vehicle, now: float) -> None:
        """Bring the record in line with a connected vehicle's hello, and then tell it its lease."""

        def in_line(record: LeaseRecord, _: float) -> LeaseRecord:
            if vehicle.link is None:
                return record
            epoch = record.epoch
            # Nothing given before a boot applies after it, or under an epoch that we never gave.
            if record.boot != vehicle.boot or vehicle.told_epoch > epoch:
                epoch = max(epoch, vehicle.told_epoch) + 1
            news = {"epoch": epoch, "boot": vehicle.boot, "tower": self._roster.tower}
            return record.model_copy(update=news)

        def finish(refusal: Reason | None, now: float) -> None:
            self._settling.discard(vehicle)
            if not refusal and vehicle.link and in_line(vehicle.record, now) == vehicle.record:
                vehicle.settled = True
                self._announce(vehicle, None, now)

        if vehicle not in self._settling:
            self._settling.add(vehicle)
            self.change(vehicle, in_line, now, finish)

    def forget(self, vehicle: Vehicle, now: float) -> None:
        """Its next hello brings the epoch back."""
        before = vehicle.record
        if before.holder:
            vehicle.record = before.handed_to(None)
            self._announce(vehicle, before, now)
        self._table.swap(vehicle.name, None, vehicle.revision, lambda _: None)

    def adopt(self, name: str, now: float) -> None:
        """Take over what the table now says of a vehicle."""
        vehicle, entry = self._roster.vehicles.get(name), self._table.entries.get(name)
        if vehicle is None:
            return
        before, record = vehicle.record, LeaseRecord.read(entry) or LeaseRecord()
        vehicle.record, vehicle.revision = record, self._table.revision(name)
        if record == before:
            return
        # Whoever is new in it may be on another tower, which has yet to say that they are there.
        if record.holder and record.holder != before.holder:
            self._roster.spoke_at[record.holder.session] = now
        if (asker := record.asker) and asker.session not in self._roster.operators:
            self._roster.seen_at[asker.session] = now
        if vehicle.link and vehicle.settled:
            if record.epoch < vehicle.told_epoch:
                vehicle.settled = False  # the store has lost its data
            elif record.tower != self._roster.tower:
                vehicle.link.end(CloseCode.REPLACED, f"{name} has connected to another tower.")
        if vehicle.settled or vehicle.link is None:
            self._announce(vehicle, before, now)
        self._keep_one_per_holder(vehicle, now)

    def _announce(self, vehicle: Vehicle, before: LeaseRecord | None, now: float) -> None:
        record = vehicle.record
        if vehicle.link and (before is None or record.epoch != before.epoch):
            vehicle.told_epoch = record.epoch
            vehicle.link.send(lease := vehicle.lease(), now)
            for witness in self._roster.witnesses:
                witness.leased(lease, now)
        people = [record.holder, record.asker, *((before.holder, before.asker) if before else ())]
        for viewer in self._roster.audience(vehicle, *(each.session for each in people if each)):
            viewer.send(vehicle.lease(viewer.session), now)

    def _keep_one_per_holder(self, vehicle: Vehicle, now: float) -> None:
        """Every tower does this alike, so two claims by one operator leave only the later."""
        if (holder := vehicle.record.holder) is None:
            return
        vehicles = self._roster.vehicles.values()
        held = [each for each in vehicles if holder.is_also(each.record.holder)]
        for older in sorted(held, key=lambda each: (each.record.turn, each.name))[:-1]:
            self.end(older, older.record.epoch, now)
