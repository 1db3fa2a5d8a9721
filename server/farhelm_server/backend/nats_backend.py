"""The backend of several towers: letters over core NATS, and tables in JetStream."""

import asyncio
import contextlib
import logging
from collections import deque
from collections.abc import AsyncIterator, Callable
from urllib.parse import urlsplit

from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.errors import Error as NatsError
from nats.errors import NoServersError
from nats.js import JetStreamContext
from nats.js.errors import ServiceUnavailableError

from farhelm_server.backend.interface import BackendError, Table
from farhelm_server.backend.nats_table import NatsTable
from farhelm_server.tasks import end

SUBJECT = "farhelm.v1.towers"
RETRY_S = 0.3
CONNECT_TIMEOUT_S = 2
PING_INTERVAL_S = 1
"""With one ping unanswered at the next but one, a silent server is noticed within 3 s."""
MAX_UNSENT_BYTES = 8 * 1024 * 1024
_SILENT = "it does not answer"

log = logging.getLogger(__name__)


class NatsBus:
    def __init__(self) -> None:
        self._listeners: dict[str, Callable[[bytes], None]] = {}
        self._unsent: asyncio.Queue[tuple[str, bytes]] | None = None
        self._unsent_bytes = 0

    def listen(self, tower: str, deliver: Callable[[bytes], None]) -> None:
        self._listeners[tower] = deliver

    def post(self, tower: str | None, letter: bytes) -> None:
        if self._unsent is not None and self._unsent_bytes < MAX_UNSENT_BYTES:
            self._unsent_bytes += len(letter)
            self._unsent.put_nowait((f"{SUBJECT}.{tower}" if tower else SUBJECT, letter))

    async def subscribe(self, client: Client) -> None:
        for tower, deliver in self._listeners.items():

            async def take(message: Msg, deliver: Callable[[bytes], None] = deliver) -> None:
                deliver(message.data)

            for subject in (SUBJECT, f"{SUBJECT}.{tower}"):
                await client.subscribe(subject, cb=take, pending_bytes_limit=MAX_UNSENT_BYTES)
        await client.flush(CONNECT_TIMEOUT_S)

    async def carry(self, client: Client) -> None:
        """Until cancelled. What is unsent by then is dropped, as it would arrive stale."""
        self._unsent, self._unsent_bytes = asyncio.Queue(), 0
        try:
            while True:
                subject, letter = await self._unsent.get()
                self._unsent_bytes -= len(letter)
                await client.publish(subject, letter)
        finally:
            self._unsent = None


class NatsBackend:
    def __init__(self, url: str, patience_s: float = 10.0) -> None:
        """`url` may list several servers, with commas. Raises BackendError unless it is usable.

        `running` waits for `patience_s` for the first connection, and for later ones for ever.
        """
        self._servers = [each.strip() for each in url.split(",")]
        self._shown = ", ".join(_without_credentials(each) for each in self._servers)
        self._patience_s = patience_s
        self._tables: dict[str, NatsTable] = {}
        self._problem = ""
        self._connected = asyncio.Event()
        self.bus = NatsBus()
        self.client: Client | None = None
        """None while NATS is unreachable, and a new one after each outage."""

    @property
    def reachable(self) -> bool:
        return self.client is not None

    @property
    def jetstream(self) -> JetStreamContext | None:
        return self.client.jetstream(timeout=CONNECT_TIMEOUT_S) if self.client else None

    def table(self, name: str, *, durable: bool = False) -> Table:
        return self._tables.setdefault(name, NatsTable(name))

    @contextlib.asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        connecting = asyncio.create_task(self._stay_connected())
        try:
            try:
                await asyncio.wait_for(self._connected.wait(), self._patience_s)
            except TimeoutError:
                cause = self._problem or _SILENT
                raise BackendError(f"cannot use NATS at {self._shown}: {cause}") from None
            yield
        finally:
            await end(connecting)

    async def _stay_connected(self) -> None:
        # The client's own reconnection would deliver old letters, and resume watches late.
        while True:
            client, reported = Client(), deque[Exception](maxlen=1)
            try:
                await self._serve(client, reported)
            except* ServiceUnavailableError:
                self._note("JetStream is off; start nats-server with --jetstream")
            except* (NatsError, OSError, TimeoutError) as errors:
                cause = client.last_error or errors.exceptions[0]
                # This one says only that the client has given up, and not why.
                if isinstance(cause, NoServersError) and reported:
                    cause = reported[0]
                refused = isinstance(cause, ConnectionRefusedError)
                self._note("nothing listens there" if refused else str(cause) or _SILENT)
            finally:
                self.client = None
                if client.is_connected:
                    with contextlib.suppress(NatsError, OSError, TimeoutError):
                        await asyncio.wait_for(client.close(), CONNECT_TIMEOUT_S)
            self._servers.append(self._servers.pop(0))
            await asyncio.sleep(RETRY_S)

    async def _serve(self, client: Client, reported: deque[Exception]) -> None:
        lost = asyncio.Event()

        async def closed() -> None:
            lost.set()

        async def failed(error: Exception) -> None:
            log.debug("NATS reports: %r", error)
            reported.append(error)

        await client.connect(
            self._servers[0],
            name="farhelm",
            allow_reconnect=False,
            max_reconnect_attempts=1,
            reconnect_time_wait=0,
            connect_timeout=CONNECT_TIMEOUT_S,
            ping_interval=PING_INTERVAL_S,
            max_outstanding_pings=2,
            closed_cb=closed,
            error_cb=failed,
        )
        jetstream = client.jetstream(timeout=CONNECT_TIMEOUT_S)
        await self.bus.subscribe(client)
        async with asyncio.TaskGroup() as tasks:
            for table in self._tables.values():
                tasks.create_task(table.follow(await table.load(jetstream)))
            tasks.create_task(self.bus.carry(client))
            self.client, self._problem = client, ""
            self._connected.set()
            log.info("Connected to NATS at %s", self._shown)
            await lost.wait()
            self.client = None
            raise ConnectionError("the connection was lost")

    def _note(self, problem: str) -> None:
        if problem != self._problem and self._connected.is_set():
            log.warning("No link to NATS at %s: %s. Trying again.", self._shown, problem)
        self._problem = problem


def _without_credentials(url: str) -> str:
    try:
        parts = urlsplit(url)
        if parts.scheme in ("nats", "tls") and parts.hostname and parts.port != 0:
            return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"
    except ValueError:
        pass
    raise BackendError("give the address of NATS, such as nats://127.0.0.1:4222")
