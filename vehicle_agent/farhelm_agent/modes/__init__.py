"""Modes turn the intent of an operator into a reference and its bounds."""
