import asyncio
import csv
import io

import pytest
from tests.accounts.rig import (
    Site,
    ask,
    audited,
    bearer,
    greeted,
    sign_in,
    try_password,
    until,
    wait_for,
)
from tests.server.nats_server import NatsServer

import farhelm_protocol as wire
from farhelm_server.audit import log, routes
from farhelm_server.backend.interface import BackendError
from farhelm_server.backend.local import LocalBackend
from farhelm_server.settings import TowerSettings


def test_the_newest_entries_are_kept_paged_and_downloaded(either_site, monkeypatch):
    either_site.folder.mkdir()
    with either_site.tower(audit_entries=10) as tower:
        admin = sign_in(tower, "admin", tower.services.first_password)
        for number in range(25):
            tower.services.audit.acted("ada", "claimed", f"car-{number}")
        tower.services.audit.acted("=cmd|' /C calc'!A0", "released", "car-25", ' @a,"b";é\n+1')
        audited(tower, admin, "released")
        pages = [ask(tower, "GET", "/api/v1/audit?limit=5", admin).json()]
        while before := pages[-1]["older"]:
            pages.append(ask(tower, "GET", f"/api/v1/audit?limit=5&before={before}", admin).json())
        monkeypatch.setattr(routes, "MAX_PAGE", 3)
        download = ask(tower, "GET", "/api/v1/audit.csv", admin)
        assert ask(tower, "GET", "/api/v1/audit?before=1;--", admin).status_code == 422
    wanted = [f"car-{number}" for number in range(25, 15, -1)]
    listed = [[each["subject"] for each in page["entries"]] for page in pages]
    assert listed == [wanted[:5], wanted[5:]]
    rows = list(csv.DictReader(io.StringIO(download.content.decode("utf-8-sig"))))
    assert [row["subject"] for row in rows] == wanted
    assert (rows[0]["actor"], rows[0]["detail"]) == ("'=cmd|' /C calc'!A0", '\' @a,"b";é\n+1')


def test_failures_and_deeds_are_recorded_with_who_and_where(site):
    site.add("ada", "supervisor")
    token = site.run("token", "create", "car-1")
    with site.tower() as tower:
        try_password(tower, "ada", "a guess")
        for _ in range(3):
            ask(tower, "GET", "/metrics", bearer("farhelm_guess"))
        ada = sign_in(tower, "ada")
        with greeted(tower, bearer(token), "car-1"), greeted(tower, ada) as page:
            page.send(wire.encode(wire.Claim(vehicle="car-1")))
            entries = audited(tower, ada, "claimed")
    assert entries[0]["source"].startswith("command line")
    assert [(it["action"], it["actor"], it["subject"], it["source"]) for it in entries[2:]] == [
        ("sign_in_failed", "", "ada", "127.0.0.1"),
        ("token_refused", "", "", "127.0.0.1"),
        ("signed_in", "ada", "", "127.0.0.1"),
        ("claimed", "ada", "car-1", ""),
    ]


def test_an_outage_raises_an_alert_lets_nobody_new_in_and_loses_no_entry(tmp_path):
    with NatsServer(tmp_path / "nats") as nats, Site(tmp_path, nats.url).tower() as tower:
        password = tower.services.first_password
        admin = sign_in(tower, "admin", password)
        with greeted(tower, admin) as page:
            nats.kill()
            until(lambda: not tower.services.backend.reachable)
            try_password(tower, "admin", "a guess")
            assert try_password(tower, "admin", password).status_code == 503
            assert ask(tower, "GET", "/api/v1/audit", admin).status_code == 503
            wait_for(page, wire.Fleet, lambda it: "audit_failing" in [a.code for a in it.alerts])
        nats.start()
        until(lambda: tower.services.backend.reachable)
        entries = audited(tower, admin, "sign_in_failed")
    assert [each["action"] for each in entries] == ["account_added", "signed_in", "sign_in_failed"]


def test_what_cannot_be_kept_is_counted(tmp_path, monkeypatch):
    monkeypatch.setattr(log, "MAX_UNWRITTEN", 40)
    monkeypatch.setattr("farhelm_server.throttle.SLOTS", 2**62)
    monkeypatch.setattr("farhelm_server.throttle.time", type("Frozen", (), {"monotonic": float}))

    async def flood():
        audit = log.AuditLog(TowerSettings(data_dir=tmp_path / "late"), LocalBackend())
        for _ in range(100):
            audit.acted("eve", "emergency_stop", "car-1")
        for _ in range(20):
            audit.acted("eve", "claimed", "car-1")
        with pytest.raises(BackendError):
            await audit.flush()
        (tmp_path / "late").mkdir()
        await audit.flush()
        await audit.flush()
        return [log.Entry.model_validate_json(row) for _, row in await audit.store.read(None, 99)]

    note, *kept = asyncio.run(flood())
    assert [each.action for each in kept] == ["claimed"] * 10 + ["emergency_stop"] * 30
    assert (note.action, note.detail.split()[0]) == ("entries_left_out", "80")
