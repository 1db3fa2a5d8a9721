"""Who controls a vehicle, and how their commands reach it."""
