"""Ending a task that talks to NATS."""

import asyncio

_PATIENCE_S = 0.3


async def end(task: asyncio.Task[None]) -> None:
    """Cancel it until it has ended, as a cancellation that meets a failing call can get lost."""
    while task.cancel():
        await asyncio.wait([task], timeout=_PATIENCE_S)
