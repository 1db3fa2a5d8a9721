"""A ROS 2 vehicle behind rosbridge. `RosVehicle` is the only public name."""

from farhelm_agent.rosbridge.vehicle import RosVehicle

__all__ = ["RosVehicle"]
