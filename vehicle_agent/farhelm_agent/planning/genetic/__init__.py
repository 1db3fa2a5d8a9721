"""Björnberg's genetic path planner (3.5), and the way that is stitched from its results."""
