"""A drive in real time, on real sockets and with video on."""
