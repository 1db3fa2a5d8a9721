"""Backends that are missing, damaged or lost."""

import asyncio
import signal
import socket
import sqlite3
import stat
from concurrent.futures import ThreadPoolExecutor

import pytest
from tests.protocol import samples
from tests.server.nats_server import NatsServer
from tests.server.test_backends import Site, holds

import farhelm_protocol as wire
from farhelm_server.backend.interface import BackendError
from farhelm_server.backend.local import DATABASE_NAME, LocalBackend
from farhelm_server.backend.nats_backend import NatsBackend


async def until(condition):
    async with asyncio.timeout(30):
        while not condition():
            await asyncio.sleep(0.01)


def test_two_processes_share_the_database_and_it_outlasts_them(tmp_path):
    async def check():
        backends = [LocalBackend(tmp_path / "new") for _ in range(2)]
        ours, theirs = (each.table("accounts", durable=True) for each in backends)
        async with backends[0].running(), backends[1].running():
            assert await ours.swapped("'; DROP TABLE entries", b"one", 0) == "done"
            assert await theirs.swapped("'; DROP TABLE entries", b"rival", 0) == "conflict"
            assert await theirs.swapped("other", b"two", 0) == "done"
            await until(lambda: "other" in ours.entries)
        return dict(ours.entries)

    entries = asyncio.run(check())
    assert LocalBackend(tmp_path / "new").table("accounts", durable=True).entries == entries
    assert LocalBackend(tmp_path / "new").table("another", durable=True).entries == {}
    assert stat.S_IMODE((tmp_path / "new" / DATABASE_NAME).stat().st_mode) == 0o600


def test_several_may_create_the_database_at_once(tmp_path):
    def open_it(turn):
        return LocalBackend(tmp_path / str(turn // 4)).table("accounts", durable=True).entries

    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(open_it, range(120))) == [{}] * 120


def test_a_damaged_or_newer_database_is_named_and_left_alone(tmp_path):
    file = tmp_path / DATABASE_NAME
    sqlite3.connect(file).execute("PRAGMA user_version = 2").connection.close()
    for content, cause in [(file.read_bytes(), "version 2"), (b"notes" * 100, "not a database")]:
        file.write_bytes(content)
        with pytest.raises(BackendError, match=f"{DATABASE_NAME}.*{cause}"):
            LocalBackend(tmp_path).table("accounts", durable=True)
        assert file.read_bytes() == content


async def refusals_of(*urls):
    async def refusal_of(url):
        with pytest.raises(BackendError) as caught:
            backend = NatsBackend(url, patience_s=1.0)
            backend.table("leases")
            async with backend.running():
                pass
        return str(caught.value)

    return await asyncio.gather(*map(refusal_of, urls))


def test_an_unusable_nats_is_named_with_the_cause_and_without_its_password(tmp_path):
    flags = ("--user", "ada", "--pass", "right")
    with NatsServer(tmp_path, *flags, jetstream=False) as server, socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        absent = f"nats://127.0.0.1:{deaf.getsockname()[1]}"
        urls = [server.url.replace("//", f"//ada:{each}@") for each in ("right", "wrong")]
        misspelt = absent.replace("nats", "http")
        bare, wrong, gone, odd = asyncio.run(refusals_of(*urls, absent, misspelt))
    assert "--jetstream" in bare
    assert "Authorization" in wrong
    assert "wrong" not in wrong
    assert gone.endswith(f"{absent}: nothing listens there")
    assert "such as nats://" in odd


@pytest.mark.parametrize("fate", ["killed", "killed with its data", "frozen"])
def test_without_nats_only_stops_pass_and_with_it_back_the_drive_goes_on(tmp_path, fate):
    async def check(server):
        site = Site(NatsBackend(server.url), NatsBackend(server.url))
        async with site.backends[0].running(), site.backends[1].running():
            car = await site.car()
            ada, bo = await site.driver(site.west), site.east.viewer("Bo")
            await site.until(lambda: car.got(wire.Presence))
            server.process.send_signal(signal.SIGSTOP) if fate == "frozen" else server.kill()
            await until(lambda: not any(each.reachable for each in site.backends))
            await site.run(0.1)
            car.inbox.clear()
            car.send(samples.tile(5, 5))
            ada.intend(wire.Engage, mode="corridor")
            stops = [bo.intend(wire.EmergencyStop), ada.intend(wire.EmergencyStop)]
            await site.run(4)
            bo.send(wire.Claim(vehicle="car-1"))
            assert car.got(wire.Command) == stops[:1]
            assert ada.refusals() == bo.refusals() == ["store_unreachable"]
            assert [each.code for each in ada.last(wire.Fleet).alerts] == ["store_unreachable"]
            assert not ada.summary().online

            if fate == "frozen":
                server.process.send_signal(signal.SIGCONT)
            else:
                if fate == "killed with its data":
                    server.flags[-1] = str(tmp_path / "empty")
                server.start()
            await until(lambda: all(each.reachable for each in site.backends))
            await site.until(lambda: ada.got(wire.GridTile) and stops[1] in car.inbox)
            await site.run(0.5)
            assert holds(ada) == (fate != "killed with its data")
            ada.send(wire.Claim(vehicle="car-1"))
            await site.until(lambda: holds(ada) and car.got(wire.Presence))
            assert car.last(wire.Presence).epoch == (4 if fate == "killed with its data" else 2)
            assert not car.got(wire.Engage)
            assert ada.last(wire.Fleet).alerts == []

    with NatsServer(tmp_path) as server:
        asyncio.run(check(server))
