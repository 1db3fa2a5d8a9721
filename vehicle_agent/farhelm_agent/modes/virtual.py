"""The virtual mode."""

from farhelm_agent.modes.mode import DrivingMode


class VirtualMode(DrivingMode):
    name = "virtual"
