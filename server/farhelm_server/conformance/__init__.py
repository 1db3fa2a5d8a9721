"""Plays the tower to one vehicle, and reports whether that keeps to the protocol."""
