"""The parts of a running tower, put together."""

import asyncio
import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from farhelm_server.accounts.directory import FIRST_SUPERVISOR, Directory
from farhelm_server.accounts.keyring import Keyring
from farhelm_server.audit.log import AuditLog
from farhelm_server.backend.choice import open_backend
from farhelm_server.backend.interface import BackendError
from farhelm_server.core.tower import Tower
from farhelm_server.metrics import Metrics, Tally
from farhelm_server.network.switchboard import Switchboard
from farhelm_server.recordings.service import Recordings
from farhelm_server.settings import TowerSettings
from farhelm_server.tasks import end

EXPEL_INTERVAL_S = 0.2
"""How often the credential of every open socket is checked again."""
LAST_WRITE_S = 1.0

log = logging.getLogger(__name__)


class Services:
    def __init__(self, settings: TowerSettings) -> None:
        """Raises BackendError."""
        self.settings = settings
        self.backend = open_backend(settings)
        self.directory = Directory(self.backend)
        self.keyring = Keyring(self.backend, self.directory)
        self.audit = AuditLog(settings, self.backend)
        self.first_password: str | None = None
        """Of the supervisor that this start has made."""
        tally = Tally()
        self.recordings = Recordings(settings.recordings, settings.data_dir, self.backend)
        witnesses = [tally, self.audit, self.recordings.recorder]
        self.tower = Tower(settings, backend=self.backend, witnesses=witnesses)
        self.switchboard = Switchboard(self.tower)
        self.metrics = Metrics(self.tower, tally)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Raises BackendError on entry."""
        async with self.backend.running(), self.recordings.running(self.tower.alert):
            await self.audit.store.read(None, 1)  # no tower starts without its audit log
            tasks = []
            if self.settings.sign_in:
                await self._make_first_supervisor()
                tasks.append(asyncio.create_task(self._keep_expelling()))
            tasks.append(asyncio.create_task(self.switchboard.keep_time()))
            tasks.append(asyncio.create_task(self.audit.keep_writing(self.tower.alert)))
            try:
                yield
            finally:
                for task in tasks:
                    await end(task)
                try:
                    await asyncio.wait_for(self.audit.flush(), LAST_WRITE_S)
                except (BackendError, TimeoutError):
                    log.error("The audit log's last entries could not be written")

    async def _make_first_supervisor(self) -> None:
        self.first_password = await self.directory.add_first_supervisor()
        if self.first_password:
            self.audit.record(
                "account_added", subject=FIRST_SUPERVISOR, detail="supervisor", source="first start"
            )

    async def _keep_expelling(self) -> None:
        while True:
            await asyncio.sleep(EXPEL_INTERVAL_S)
            self.tower.expel(lambda identity: self.keyring.objection(identity.credential))
