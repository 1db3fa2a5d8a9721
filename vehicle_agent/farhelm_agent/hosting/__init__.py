"""Runs the agent on a vehicle class that somebody else wrote, and trusts nothing of it."""
