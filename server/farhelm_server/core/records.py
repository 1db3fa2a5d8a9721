"""What towers keep in the backend's tables. The tables' names carry the format's version."""

from typing import Self

from farhelm_protocol import HelpRequest
from farhelm_protocol.messages.base import Count, Label, Name
from farhelm_server.backend.stored import Stored


class Person(Stored):
    """An operator in one window."""

    session: Name
    """A hash of the account and the hello's secret, so that neither alone resumes a lease."""
    name: Label
    account: Label | None = None

    def is_also(self, other: "Person | None") -> bool:
        """Whether this is the same human, perhaps in another window."""
        if other is None:
            return False
        return self.account == other.account if self.account else self.session == other.session


class LeaseRecord(Stored):
    epoch: Count = 0
    boot: Name | None = None
    tower: Name | None = None
    """The one that the vehicle last connected to."""
    holder: Person | None = None
    asker: Person | None = None
    turn: Count = 0
    """The table's newest revision when the holder got it, which orders one holder's leases."""

    def handed_to(self, holder: Person | None) -> Self:
        return self.model_copy(update={"epoch": self.epoch + 1, "holder": holder, "asker": None})

    def asked_by(self, asker: Person | None) -> Self:
        return self.model_copy(update={"asker": asker})


class CallRecord(Stored):
    boot: Name
    request: HelpRequest
