"""What is done with the frames of each kind of peer."""
