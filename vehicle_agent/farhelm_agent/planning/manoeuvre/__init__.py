"""Manoeuvres to a goal pose, after Folkers, Rick and Büskens."""
