"""The `farhelm` command. Its flags are public; it has no public Python names."""
