"""Recordings as MCAP files. The tower, `farhelm run` and the black box all write this format."""
