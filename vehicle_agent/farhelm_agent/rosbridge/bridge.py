"""One socket to rosbridge, in its v2 protocol with JSON."""

import contextlib
import json
import logging
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from websockets.exceptions import WebSocketException
from websockets.sync.client import ClientConnection, connect

Json = dict[str, Any]

_MAX_MESSAGE_BYTES = 16 * 2**20
_RETRY_S = 0.5
_PATIENCE_S = 3.0

_log = logging.getLogger(__name__)


class Subscription(NamedTuple):
    topic: str
    type: str
    period_ms: int | None
    """rosbridge sends the newest, no more often than this. None is for a topic of events, of
    which all are sent, and none need come."""
    take: Callable[[Json, float], None]
    """Called on the bridge's thread with each message and its time of arrival."""


class Bridge:
    """Keeps the socket open and its topics set up, on a thread of its own."""

    def __init__(
        self, url: str, subscriptions: Sequence[Subscription], published: Mapping[str, str]
    ) -> None:
        """`published` gives the type of each topic."""
        self._url, self._published = url, published
        self._subscriptions = {each.topic: each for each in subscriptions}
        self._socket: ClientConnection | None = None
        self._link_problem = "not connected yet"
        self._topic_problems = {
            each.topic: f"Nothing has come on {each.topic}"
            for each in subscriptions
            if each.period_ms
        }
        self._closed = threading.Event()
        threading.Thread(target=self._stay_connected, name="rosbridge", daemon=True).start()

    @property
    def problem(self) -> str | None:
        if self._socket is None:
            return f"No link to rosbridge: {self._link_problem}"
        return next(iter(self._topic_problems.copy().values()), None)

    def publish(self, topic: str, message: Json) -> None:
        """Without a link it is dropped: a command must never arrive late."""
        if socket := self._socket:
            with contextlib.suppress(OSError, WebSocketException):
                socket.send(json.dumps({"op": "publish", "topic": topic, "msg": message}))

    def close(self) -> None:
        self._closed.set()
        if socket := self._socket:
            socket.close()

    def _stay_connected(self) -> None:
        while not self._closed.is_set():
            try:
                with connect(
                    self._url,
                    compression=None,
                    proxy=None,
                    open_timeout=_PATIENCE_S,
                    ping_interval=_PATIENCE_S,
                    ping_timeout=_PATIENCE_S,
                    close_timeout=_RETRY_S,
                    max_size=_MAX_MESSAGE_BYTES,
                ) as socket:
                    self._converse(socket)
            except (OSError, WebSocketException) as error:
                self._link_problem = str(error) or type(error).__name__
            self._closed.wait(_RETRY_S)

    def _converse(self, socket: ClientConnection) -> None:
        for topic, kind in self._published.items():
            socket.send(json.dumps({"op": "advertise", "id": topic, "topic": topic, "type": kind}))
        for topic, kind, period_ms, _ in self._subscriptions.values():
            newest_only = {"throttle_rate": period_ms, "queue_length": 1} if period_ms else {}
            request = {"op": "subscribe", "id": topic, "topic": topic, "type": kind}
            socket.send(json.dumps(request | newest_only))
        self._socket = socket
        try:
            while not self._closed.is_set():
                self._receive(socket.recv(), time.monotonic())
        finally:
            self._link_problem, self._socket = "the socket has closed", None

    def _receive(self, frame: str | bytes, now: float) -> None:
        try:
            envelope = json.loads(frame)
            operation, subscription = envelope["op"], self._subscriptions.get(envelope.get("topic"))
        except (ValueError, TypeError, KeyError, RecursionError):
            raise ConnectionError("it does not speak the rosbridge protocol in JSON") from None
        if operation == "status":
            _log.warning("rosbridge says: %.400s", envelope.get("msg"))
        if operation != "publish" or subscription is None:
            return
        topic = subscription.topic
        try:
            subscription.take(envelope["msg"], now)
            self._topic_problems.pop(topic, None)
        except Exception as error:
            cause = f"it has no field {error}" if isinstance(error, KeyError) else str(error)
            self._topic_problems[topic] = f"{topic} is not a usable {subscription.type}: {cause}"
