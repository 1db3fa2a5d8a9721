"""The suggest mode."""

from farhelm_agent.modes.mode import DrivingMode


class SuggestMode(DrivingMode):
    name = "suggest"
