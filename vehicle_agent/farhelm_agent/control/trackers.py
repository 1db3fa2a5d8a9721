"""The trackers that can be chosen between."""

from collections.abc import Callable
from functools import partial

from farhelm_agent.control.dynamic_mpc import DynamicMpc
from farhelm_agent.control.tracker import track
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.safety.gate import Request
from farhelm_agent.world.ego import Ego
from farhelm_protocol import VehicleProfile

Tracker = Callable[[Trajectory | None, Ego, bool], Request]
"""From the trajectory in force, the vehicle's state, and whether it is on schedule."""

TRACKERS: dict[str, Callable[[VehicleProfile], Tracker]] = {
    "feedback": lambda profile: partial(track, profile),
    "mpc": DynamicMpc,
}
