"""The messages of protocol version 1, by who sends them."""
