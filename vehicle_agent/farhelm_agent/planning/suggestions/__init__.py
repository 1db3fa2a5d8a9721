"""Paths to choose from, found without a goal (Schitz, chapter 6)."""
