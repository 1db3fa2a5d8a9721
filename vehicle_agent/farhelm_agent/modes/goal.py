"""The goal mode."""

from farhelm_agent.modes.mode import DrivingMode


class GoalMode(DrivingMode):
    name = "goal"
