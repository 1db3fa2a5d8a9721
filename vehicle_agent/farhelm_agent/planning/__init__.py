"""From a reference and its bounds to a path and a trajectory."""
