"""What is shared between towers, and what ends a live connection. With either store."""

import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

from tests.accounts.rig import (
    ask,
    audited,
    bearer,
    close_of,
    dial,
    greeted,
    is_let_in,
    sign_in,
    until,
    wait_for,
)
from tests.protocol import samples

import farhelm_protocol as wire


def test_racing_towers_make_one_supervisor_whose_session_works_on_all_and_after_a_restart(
    either_site,
):
    either_site.run("token", "create", "car-1")
    either_site.add("prometheus", "viewer")
    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        towers = list(pool.map(stack.enter_context, [either_site.tower() for _ in range(3)]))
        (password,) = filter(None, (each.services.first_password for each in towers))
        until(lambda: "admin" in towers[0].services.directory.accounts)
        admin = sign_in(towers[0], "admin", password)
        until(lambda: all(is_let_in(each, admin) for each in towers))
    with either_site.tower() as restarted:
        assert restarted.services.first_password is None
        entries = audited(restarted, admin, "signed_in")
    assert sorted((each["action"], each["subject"] or each["actor"]) for each in entries) == [
        ("account_added", "admin"),
        ("account_added", "prometheus"),
        ("signed_in", "admin"),
        ("token_created", "car-1"),
    ]


def test_each_revocation_ends_its_own_connections_and_no_others(either_site):
    site, names = either_site, ["removed", "demoted", "renewed", "leaving", "staying"]
    for name in names:
        site.add(name)
    cars = {name: bearer(site.run("token", "create", name)) for name in ("car-1", "car-2")}
    script = bearer(site.run("token", "create", "--user", "removed"))
    with site.tower() as tower, site.tower() as other, ExitStack() as stack:
        headers = {name: sign_in(tower, name) for name in names}
        peers = {name: stack.enter_context(greeted(tower, headers[name])) for name in names}
        peers |= {name: stack.enter_context(greeted(tower, cars[name], name)) for name in cars}
        peers["script"] = stack.enter_context(dial(tower, "/ws/v1/operator/video", script))
        peers["video"] = stack.enter_context(dial(tower, "/ws/v1/vehicle/video", cars["car-1"]))
        peers["demoted"].send(wire.encode(wire.Claim(vehicle="car-2")))
        held = wait_for(peers["car-2"], wire.Lease, lambda lease: lease.holder == "demoted")

        site.run("token", "revoke", "car-1")
        site.run("user", "remove", "removed")
        site.run("user", "role", "demoted", "viewer")
        site.run("user", "passwd", "renewed", "--generate")
        until(lambda: ask(other, "DELETE", "/api/v1/session", headers["leaving"]).is_success)

        told = {"car-1": "revoked", "video": "revoked", "leaving": "signed out"}
        told |= {
            "removed": "removed",
            "script": "removed",
            "demoted": "role",
            "renewed": "password",
        }
        for name, word in told.items():
            code, reason = close_of(peers[name])
            assert (code, word in reason) == (4010, True), name
        assert wait_for(peers["car-2"], wire.Lease, lambda it: it.epoch > held.epoch).holder is None
        peers["staying"].send(wire.encode(wire.Claim(vehicle="car-2")))
        wait_for(peers["car-2"], wire.Lease, lambda lease: lease.holder == "staying")

        site.add("removed")  # a namesake inherits nothing
        until(lambda: "removed" in tower.services.directory.accounts)
        assert [name for name in names if is_let_in(tower, headers[name])] == ["staying"]
        assert not is_let_in(tower, script)


def test_expiry_ends_a_live_connection(site, monkeypatch):
    site.add("ada")
    script = bearer(site.run("token", "create", "--user", "ada", "--days", 2))
    with site.tower() as tower:
        ada = sign_in(tower, "ada")
        with greeted(tower, ada) as page, dial(tower, "/ws/v1/operator/video", script) as other:
            now = max(each.created_at for each in tower.services.keyring.credentials.values())
            monkeypatch.setattr("time.time", lambda: now + 12 * 3600 + 1)
            assert close_of(page) == (4010, "The session has expired.")
            assert (is_let_in(tower, ada), is_let_in(tower, script)) == (False, True)
            now += 2 * 86_400
            assert close_of(other) == (4010, "The token has expired.")


def test_a_wall_clock_that_jumps_by_an_hour_ends_no_session_lease_or_recording(site, monkeypatch):
    site.add("ada")
    token, real_time = bearer(site.run("token", "create", "car-1")), time.time
    with site.tower(holder_away_after_s=600, offline_after_s=600) as tower:
        ada = sign_in(tower, "ada")
        with greeted(tower, token, "car-1") as car, greeted(tower, ada) as page:
            page.send(wire.encode(wire.Claim(vehicle="car-1")))
            epoch = wait_for(car, wire.Lease, lambda lease: lease.holder == "ada").epoch
            for jump_s in (3600, -3600):
                monkeypatch.setattr("time.time", lambda jump_s=jump_s: real_time() + jump_s)
                time.sleep(0.15)  # for a round of the tower's chores
                (listed,) = ask(tower, "GET", "/api/v1/vehicles", ada).json()
                assert (listed["online"], listed["holder_away"]) == (True, False)
                cancel = samples.command(wire.Cancel, epoch, id=f"at{jump_s}")
                page.send(wire.encode(cancel))
                assert wait_for(car, wire.Cancel) == cancel
            (drive,) = until(lambda: ask(tower, "GET", "/api/v1/drives", ada).json()["drives"])
    assert drive["outcome"] == "recording" and drive["duration_s"] < 600
