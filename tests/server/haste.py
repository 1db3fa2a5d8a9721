"""Shortens what tests would only sit through. No deadline is among it, so a busy host is safe."""

import asyncio
import functools

import pytest
import typer.main

PERIODS = (
    "audit.log.WRITE_INTERVAL_S",
    "backend.local.REFRESH_S",
    "backend.nats_backend.RETRY_S",
    "recordings.service._SHARE_S",
    "recordings.service._TEND_S",
    "recordings.shared._SURVEY_S",
    "services.EXPEL_INTERVAL_S",
)
_command_of = functools.cache(typer.main.get_command)


class _HastyAsyncio:
    """uvicorn sleeps only between looks at whether it should stop, or has stopped."""

    def __getattr__(self, name):
        return getattr(asyncio, name)

    def sleep(self, seconds):
        return asyncio.sleep(seconds / 5)


@pytest.fixture(scope="module", autouse=True)
def haste():
    with pytest.MonkeyPatch.context() as patch:
        for name in PERIODS:
            patch.setattr(f"farhelm_server.{name}", 0.05)
        patch.setattr("uvicorn.server.asyncio", _HastyAsyncio())
        patch.setattr("typer.testing._get_command", _command_of)
        yield
