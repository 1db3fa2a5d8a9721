"""Turns any grid, laser scan or point cloud into the grid that the planners read."""
