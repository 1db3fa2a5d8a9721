"""Where towers keep what they share, and how they reach each other: in-process, or through NATS."""
