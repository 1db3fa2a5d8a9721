"""Times each planning stage against a peer, on problems recorded from lockstep drives."""
