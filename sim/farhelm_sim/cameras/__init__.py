"""The simulated vehicle's cameras, which show the true world in flat colours."""
