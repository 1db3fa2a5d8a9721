"""Takes entries at once, and writes them to the store behind the tower's back."""

import asyncio
import logging
import secrets
import time
from collections.abc import Callable

from farhelm_server.audit.entries import AuditStore, Entry
from farhelm_server.audit.nats_store import NatsStore
from farhelm_server.audit.sqlite_store import SqliteStore
from farhelm_server.backend.interface import Backend, BackendError
from farhelm_server.backend.nats_backend import NatsBackend
from farhelm_server.settings import TowerSettings
from farhelm_server.throttle import Throttle
from farhelm_server.witness import Witness

MAX_UNWRITTEN = 10_000
WRITE_INTERVAL_S = 0.25
_BATCH = 200

log = logging.getLogger(__name__)


class AuditLog(Witness):
    def __init__(self, settings: TowerSettings, backend: Backend) -> None:
        self.store: AuditStore
        if isinstance(backend, NatsBackend):
            self.store = NatsStore(backend, settings.audit_entries)
        else:
            self.store = SqliteStore(settings.data_dir, settings.audit_entries)
        self._unwritten: list[Entry] = []
        self._left_out = 0
        self._writing = asyncio.Lock()
        # Or a viewer could push everything else out of the log with emergency stops.
        self._repeats = Throttle(burst=30, interval_s=1.0)

    def acted(self, operator: str, action: str, vehicle: str, detail: str = "") -> None:
        if self._repeats.allows((operator, action, vehicle)):
            self.record(action, actor=operator, subject=vehicle, detail=detail)
        else:
            self._left_out += 1

    def record(
        self, action: str, *, actor: str = "", subject: str = "", detail: str = "", source: str = ""
    ) -> None:
        """Never give it a secret. The entry goes to the tower's ordinary log too."""
        fields = {"actor": actor, "subject": subject, "detail": detail, "source": source}
        log.info("%s", action, extra={name: text for name, text in fields.items() if text})
        if len(self._unwritten) < MAX_UNWRITTEN:
            entry = Entry(
                version=1, id=secrets.token_hex(12), at=time.time(), action=action, **fields
            )
            self._unwritten.append(entry)
        else:
            self._left_out += 1

    async def flush(self) -> None:
        """Raises BackendError, and then keeps what is unwritten."""
        async with self._writing:
            while batch := self._unwritten[:_BATCH]:
                await self.store.append(batch)
                del self._unwritten[: len(batch)]
            if self._left_out:
                count, self._left_out = self._left_out, 0
                self.record("entries_left_out", detail=f"{count} came too fast to be kept")

    async def keep_writing(self, alert: Callable[[str, str | None], None]) -> None:
        """Until cancelled."""
        failing = False
        while True:
            await asyncio.sleep(WRITE_INTERVAL_S)
            try:
                await self.flush()
            except BackendError as error:
                if not failing:
                    log.error("The audit log cannot be written: %s. Trying again.", error)
                failing = True
            else:
                failing = False
            alert("audit_failing", "The audit log cannot be written." if failing else None)
