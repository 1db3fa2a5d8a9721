"""What the simulated vehicle perceives of the true world."""
