"""Records the drives that run through this tower, keeps them, and serves those of all towers."""
