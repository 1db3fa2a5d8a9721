"""The simulator. The scenario format is public; it has no public Python names."""
