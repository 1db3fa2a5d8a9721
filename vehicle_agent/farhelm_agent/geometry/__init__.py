"""Paths, footprints and contact."""
