"""The vehicle's call for help, from its first reading to the hand-back."""

from farhelm_agent.vehicle import HelpCall
from farhelm_protocol import Help, HelpRequest
from farhelm_protocol.messages.telemetry import Phase

_MAX_REASON_CHARACTERS = 400


class HelpLine:
    def __init__(self) -> None:
        self.handed_back = False
        """Until the vehicle calls again, or an operator engages or stops it."""
        self._heard: HelpCall | None = None
        self._open: HelpCall | None = None
        self._calls = 0
        self._called_at = 0.0
        self._unsent = False

    def listen(self, call: HelpCall | None, phase: Phase, now: float) -> None:
        if phase != "waiting":
            self.handed_back = False
        if call == self._heard:
            return
        # A call that is only reworded, or becomes more urgent, keeps its place in the queue.
        if call and self._open is None:
            self._calls, self._called_at, self.handed_back = self._calls + 1, now, False
        self._heard = self._open = call
        self._unsent = True

    def hand_back(self) -> None:
        self._open, self._unsent, self.handed_back = None, True, True

    def repeat(self) -> None:
        """For a tower that may not have heard."""
        self._unsent = self._calls > 0

    def news(self, now: float) -> Help | None:
        if not self._unsent:
            return None
        self._unsent = False
        if self._open is None:
            return Help()
        request = HelpRequest(
            id=f"call-{self._calls}",
            reason=self._open.reason[:_MAX_REASON_CHARACTERS],
            urgency=self._open.urgency,
            waited_s=max(now - self._called_at, 0.0),
        )
        return Help(request=request)
