"""The goal mode's messages."""

from typing import Literal

from farhelm_protocol.messages.base import Stream
from farhelm_protocol.messages.commands import Intent


class SetGoal(Intent):
    type: Literal["set_goal"] = "set_goal"


class GoalState(Stream):
    type: Literal["goal_state"] = "goal_state"


Commands = SetGoal
Telemetry = GoalState
