"""Turns what a witness hears into the items of a recording."""

from abc import ABC, abstractmethod

from farhelm_protocol import Command, Lease, Message, Reason, VehicleSummary
from farhelm_protocol.recording.entries import Commanded, Item
from farhelm_server.witness import Witness


class Transcriber(Witness, ABC):
    @abstractmethod
    def note(self, vehicle: str, item: Item, now: float, frame_bytes: int = 0) -> None: ...

    def heard(self, vehicle: str, message: Message, frame: bytes, now: float) -> None:
        self.note(vehicle, message, now, len(frame))

    def commanded(
        self, command: Command, frame: bytes, operator: str, refusal: Reason | None, now: float
    ) -> None:
        self.note(command.vehicle, Commanded(command, operator, refusal), now, len(frame))

    def leased(self, lease: Lease, now: float) -> None:
        self.note(lease.vehicle, lease, now)

    def measured(self, summary: VehicleSummary, now: float) -> None:
        self.note(summary.vehicle, summary, now)
