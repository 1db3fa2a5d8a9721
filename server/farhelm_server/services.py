"""The parts of a running tower, put together."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from farhelm_server.backend.interface import Backend
from farhelm_server.backend.local import LocalBackend
from farhelm_server.backend.nats_backend import NatsBackend
from farhelm_server.metrics import Metrics, Tally
from farhelm_server.settings import TowerSettings
from farhelm_server.switchboard import Switchboard
from farhelm_server.tower import Tower


def open_backend(settings: TowerSettings) -> Backend:
    """Raises BackendError."""
    if settings.nats_url:
        return NatsBackend(settings.nats_url.get_secret_value())
    return LocalBackend(settings.data_dir)


class Services:
    def __init__(self, settings: TowerSettings) -> None:
        """Raises BackendError."""
        self.settings = settings
        self.backend = open_backend(settings)
        tally = Tally()
        self.tower = Tower(settings, backend=self.backend, witnesses=[tally])
        self.switchboard = Switchboard(self.tower)
        self.metrics = Metrics(self.tower, tally)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Raises BackendError on entry."""
        async with self.backend.running():
            clock = asyncio.create_task(self.switchboard.keep_time())
            try:
                yield
            finally:
                clock.cancel()
