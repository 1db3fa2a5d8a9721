"""Why there is no manoeuvre, in the words that the operator reads."""

from farhelm_agent.reasons import RefusedError
from farhelm_protocol import Reason

GOAL_OCCUPIED = Reason(code="goal_occupied", text="The goal is occupied, or too near an obstacle")
UNREACHABLE = Reason(code="goal_unreachable", text="No gap wide enough leads to the goal")
NO_MANOEUVRE = Reason(
    code="no_manoeuvre", text="No manoeuvre to the goal was found within the search's budget"
)
START_BLOCKED = Reason(code="start_blocked", text="An obstacle touches the vehicle")


class ManoeuvreError(RefusedError):
    def __init__(self, reason: Reason) -> None:
        super().__init__(reason.code, reason.text)
