"""From a trajectory to steering and acceleration."""
