"""The audit log that several towers share, as a JetStream stream."""

import asyncio
from collections.abc import AsyncIterator, Sequence
from contextlib import asynccontextmanager

from nats.errors import Error as NatsError
from nats.js import JetStreamContext
from nats.js.api import StreamState
from nats.js.errors import NotFoundError

from farhelm_server.audit.entries import Entry
from farhelm_server.backend.interface import BackendError
from farhelm_server.backend.nats_backend import NatsBackend

STREAM = "farhelm-v1-audit"
SUBJECT = "farhelm.v1.audit"


class NatsStore:
    def __init__(self, backend: NatsBackend, kept: int) -> None:
        self._backend, self._kept = backend, kept

    async def append(self, entries: Sequence[Entry]) -> None:
        async with self._stream() as (jetstream, _):
            for each in entries:
                await jetstream.publish(SUBJECT, each.written(), headers={"Nats-Msg-Id": each.id})

    async def read(self, before: int | None, limit: int) -> list[tuple[int, bytes]]:
        async with self._stream() as (jetstream, state):
            newest = state.last_seq if before is None else min(state.last_seq, before - 1)
            numbers = range(newest, max(state.first_seq, 1) - 1, -1)[:limit]
            found = await asyncio.gather(*(_fetch(jetstream, number) for number in numbers))
        return list(zip(numbers, found, strict=True))

    @asynccontextmanager
    async def _stream(self) -> AsyncIterator[tuple[JetStreamContext, StreamState]]:
        jetstream = self._backend.jetstream
        if jetstream is None:
            raise BackendError("NATS cannot be reached")
        try:
            try:
                info = await jetstream.stream_info(STREAM)
            except NotFoundError:
                info = await jetstream.add_stream(
                    name=STREAM, subjects=[SUBJECT], max_msgs=self._kept
                )
            yield jetstream, info.state
        except (NatsError, TimeoutError, OSError) as error:
            raise BackendError(str(error) or "NATS does not answer") from error


async def _fetch(jetstream: JetStreamContext, number: int) -> bytes:
    try:
        return (await jetstream.get_msg(STREAM, number)).data or b""
    except NotFoundError:
        return b""  # it has just made room for a newer one
