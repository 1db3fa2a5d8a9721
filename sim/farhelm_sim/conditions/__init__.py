"""What a drive may be made harder by: a worse vehicle, a recorded link, no assistance."""
