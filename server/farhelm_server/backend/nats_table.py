"""A table in JetStream's key-value store."""

import asyncio
import re
from collections.abc import Callable
from urllib.parse import unquote

from nats.errors import Error as NatsError
from nats.js import JetStreamContext
from nats.js.errors import APIError, BucketNotFoundError, KeyWrongLastSequenceError
from nats.js.kv import KeyValue

from farhelm_server.backend.interface import Entry, Outcome, Table

SWAP_TIMEOUT_S = 2.0
_WRONG_REVISION = (10071, 10164)  # JetStream's codes; the second while a rival write is under way


def _stored(key: str) -> str:
    """JetStream's keys allow few characters."""
    return re.sub(rb"[^A-Za-z0-9_-]", lambda byte: b"=%02X" % byte[0][0], key.encode()).decode()


def _plain(stored: str) -> str:
    return unquote(stored.replace("=", "%"))


class NatsTable(Table):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._bucket_name = f"farhelm-v1-{name}"
        self._bucket: KeyValue | None = None
        self._followed_to = 0
        self._progress = asyncio.Event()
        self._swaps: dict[asyncio.Task[None], tuple[str, asyncio.Event]] = {}

    async def load(self, jetstream: JetStreamContext) -> KeyValue.KeyWatcher:
        """Read the bucket afresh, and return what `follow` needs."""
        try:
            bucket = await jetstream.key_value(self._bucket_name)
        except BucketNotFoundError:
            bucket = await jetstream.create_key_value(bucket=self._bucket_name)
        watcher = await bucket.watchall()
        entries: dict[str, Entry] = {}
        while change := await asyncio.wait_for(anext(watcher), SWAP_TIMEOUT_S):
            entries.pop(_plain(change.key), None)
            if entry := _entry_of(change):
                entries[_plain(change.key)] = entry
        self._bucket, self._followed_to = bucket, 0
        self._take_all(entries)
        return watcher

    async def follow(self, watcher: KeyValue.KeyWatcher) -> None:
        """Until cancelled."""
        try:
            async for change in watcher:
                if change is not None:
                    self._followed_to, key = change.revision or 0, _plain(change.key)
                    # Swaps that the watchers start on hearing of this change wait for the next.
                    waiting = [event for each, event in self._swaps.values() if each == key]
                    self._take(key, _entry_of(change))
                    self._progress.set()
                    for changed in waiting:
                        changed.set()
        finally:
            self._bucket = None

    def swap(
        self, key: str, value: bytes | None, revision: int, then: Callable[[Outcome], None]
    ) -> None:
        async def attempt(bucket: KeyValue, changed: asyncio.Event) -> None:
            outcome: Outcome = "unreachable"
            try:
                async with asyncio.timeout(SWAP_TIMEOUT_S):
                    written = await _write(bucket, key, value, revision)
                    await self._catch_up(changed, written or 0)
                    outcome = "conflict" if written is None else "done"
            except (NatsError, TimeoutError, OSError):
                pass
            finally:
                then(outcome)

        if self._bucket is None:
            then("unreachable")
        elif revision != self.revision(key):
            then("conflict")
        elif value is None and revision == 0:
            then("done")
        else:
            # Listen at once: a rival change may have been followed by the time the task starts.
            changed = asyncio.Event()
            task = asyncio.create_task(attempt(self._bucket, changed))
            self._swaps[task] = key, changed
            task.add_done_callback(self._swaps.pop)

    async def _catch_up(self, changed: asyncio.Event, revision: int) -> None:
        """Only `follow` changes the copy, so that it sees every change in the store's order."""
        await changed.wait()
        while self._followed_to < revision:
            self._progress.clear()
            await self._progress.wait()


async def _write(bucket: KeyValue, key: str, value: bytes | None, last: int) -> int | None:
    """The new revision, 0 for a deletion, or None if the key is no longer at `last`."""
    try:
        if value is None:
            await bucket.delete(_stored(key), last)
            return 0
        if last:
            return await bucket.update(_stored(key), value, last)
        return await bucket.create(_stored(key), value)
    except KeyWrongLastSequenceError:
        return None
    except APIError as error:
        if error.err_code not in _WRONG_REVISION:
            raise
        return None


def _entry_of(change: KeyValue.Entry) -> Entry | None:
    return None if change.operation else Entry(change.value or b"", change.revision or 0)
