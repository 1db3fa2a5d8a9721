"""What the tower's core tells those who keep records. They must neither block nor raise."""

from farhelm_protocol import Command, Lease, Message, Reason, VehicleSummary


class Witness:
    """Overrides what it wants to know. All but `acted` concern vehicles connected to this tower."""

    def heard(self, vehicle: str, message: Message, frame: bytes, now: float) -> None:
        """A hello, telemetry, an intent's result or a video frame has come from the vehicle."""

    def commanded(
        self, command: Command, frame: bytes, operator: str, refusal: Reason | None, now: float
    ) -> None:
        """A command has been passed on to its vehicle, or refused by the tower."""

    def leased(self, lease: Lease, now: float) -> None:
        """The vehicle has connected, or its lease has a new epoch."""

    def measured(self, summary: VehicleSummary, now: float) -> None:
        """Its link's figures, at least twice a second."""

    def lost(self, vehicle: str, now: float) -> None:
        """Its socket has closed."""

    def acted(self, operator: str, action: str, vehicle: str, detail: str = "") -> None:
        """An operator on this tower has done something that belongs in the audit log."""
