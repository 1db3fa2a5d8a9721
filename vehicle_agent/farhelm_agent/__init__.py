"""The agent that plans, controls and protects a vehicle. It has no public Python names."""
