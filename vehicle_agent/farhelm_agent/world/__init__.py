"""What the vehicle knows of its surroundings."""
