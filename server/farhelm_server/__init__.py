"""The control tower. Its routes are public; it has no public Python names."""
