"""What the vehicle tells its operator, and how often."""
