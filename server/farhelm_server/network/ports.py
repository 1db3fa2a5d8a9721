"""What the tower and the checker of vehicles both need to take WebSockets."""

import socket

from farhelm_protocol import MAX_FRAME_BYTES

MAX_SOCKET_FRAME_BYTES = 4 * MAX_FRAME_BYTES
"""An oversized frame is refused up to this size. A larger one closes its socket unread."""


def listen(host: str, port: int) -> socket.socket:
    """Port 0 picks a free one. Raises OSError."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family)
    except TypeError:  # which is how `bind` refuses a name that cannot be encoded
        raise socket.gaierror(socket.EAI_NONAME, "That is no host name") from None
    # Accepted sockets inherit this. Without it, small frames wait up to 40 ms for company.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def authority(host: str, port: int) -> str:
    """As a URL has them."""
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"
