"""How a vehicle on one tower is watched and driven from another."""
