"""The calls for help that the vehicle's own automation publishes."""

import math
from collections.abc import Sequence
from typing import get_args

from farhelm_agent.rosbridge.bridge import Json
from farhelm_agent.rosbridge.config import HelpTopic
from farhelm_agent.vehicle import HelpCall
from farhelm_protocol.messages.help import Urgency

_WITHDRAWN_S = 0.2
"""A withdrawal shows for this long, or the agent could take the next call for the last one."""


class Calls:
    def __init__(self, topics: Sequence[HelpTopic]) -> None:
        self._topics = sorted(topics, key=lambda each: -get_args(Urgency).index(each.urgency))
        self._reasons = dict.fromkeys(topics, "")
        self._withdrawn_at = dict.fromkeys(topics, -math.inf)

    def take(self, topic: HelpTopic, message: Json, arrival: float) -> None:
        """A `std_msgs/msg/String` with the reason, or empty to withdraw. A malformed one raises."""
        if not isinstance(message["data"], str):
            raise ValueError("data is not a string")
        reason = message["data"].strip()
        if self._reasons[topic] and not reason:
            self._withdrawn_at[topic] = arrival
        self._reasons[topic] = reason

    def most_urgent(self, now: float) -> HelpCall | None:
        for topic in self._topics:
            if (reason := self._reasons[topic]) and now - self._withdrawn_at[topic] > _WITHDRAWN_S:
                return HelpCall(reason, topic.urgency)
        return None
