"""Every route and socket, against every kind of caller."""

import re

import msgpack
import pytest
from tests.accounts.rig import (
    HOSTILE,
    Site,
    ask,
    audited,
    bearer,
    close_of,
    dial,
    greeted,
    sign_in,
    try_password,
    wait_for,
)
from tests.protocol import samples
from websockets.exceptions import InvalidStatus

import farhelm_protocol as wire
from farhelm_server.network.app import create_app

PEOPLE = {"viewer", "operator", "supervisor"}
NOBODY = {"no credentials", "unknown token", "unknown cookie"}
EVERYBODY = PEOPLE | NOBODY | {"vehicle"}
ALLOWED = {
    "GET /healthz": EVERYBODY,
    "POST /api/v1/session": EVERYBODY,
    "GET /api/v1/session": PEOPLE,
    "DELETE /api/v1/session": PEOPLE,
    "PUT /api/v1/password": PEOPLE,
    "GET /metrics": PEOPLE,
    "GET /api/v1/openapi.json": PEOPLE,
    "GET /api/v1/vehicles": PEOPLE,
    "GET /api/v1/queue": PEOPLE,
    "GET /api/v1/audit": {"supervisor"},
    "GET /api/v1/audit.csv": {"supervisor"},
    "GET /api/v1/drives": PEOPLE,
    "POST /api/v1/drives": {"supervisor"},
    "GET /api/v1/drives/{drive_id}": PEOPLE,
    "GET /api/v1/drives/{drive_id}/frames": PEOPLE,
    "GET /api/v1/drives/{drive_id}/mcap": PEOPLE,
    "WS /ws/v1/operator": PEOPLE,
    "WS /ws/v1/operator/video": PEOPLE,
    "WS /ws/v1/vehicle": {"vehicle"},
    "WS /ws/v1/vehicle/video": {"vehicle"},
}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("data"))


@pytest.fixture(scope="module")
def token(site):
    for name in PEOPLE:
        site.add(name, role=name)
    for name in HOSTILE:
        site.add(name)
    return site.run("token", "create", "car-1")


@pytest.fixture(scope="module")
def tower(site, token):
    with site.tower(account_attempts=999, address_attempts=999) as running:
        yield running


@pytest.fixture(scope="module")
def callers(tower, token):
    return {name: sign_in(tower, name) for name in PEOPLE} | {
        "vehicle": bearer(token),
        "no credentials": {},
        "unknown token": bearer(token[:-1]),
        "unknown cookie": {"Cookie": "farhelm_session=farhelm_guess"},
    }


def status_of(tower, entrance, headers):
    method, route = entrance.split()
    if method != "WS":
        return ask(tower, method, re.sub(r"{\w+}", "x", route), headers).status_code
    try:
        with dial(tower, route, headers):
            return 101
    except InvalidStatus as refused:
        return refused.response.status_code


def test_the_table_has_every_entrance(tower):
    app = create_app(tower.services)
    paths = app.openapi()["paths"]
    routes = {f"{method.upper()} {path}" for path in paths for method in paths[path]}
    sockets = {f"WS {each.path}" for each in app.routes if "/ws/" in getattr(each, "path", "")}
    assert routes | sockets | {f"GET {app.openapi_url}"} == ALLOWED.keys()


@pytest.mark.parametrize("entrance", ALLOWED)
def test_only_the_right_callers_get_in(tower, callers, entrance):
    if entrance == "DELETE /api/v1/session":
        callers = callers | {name: sign_in(tower, name) for name in PEOPLE}
    for caller, headers in callers.items():
        status = status_of(tower, entrance, headers)
        if caller in ALLOWED[entrance]:
            assert status not in (401, 403, 405, 500), caller
        else:
            assert status == (401 if caller in NOBODY else 403), caller


@pytest.mark.parametrize(
    "entrance", ["GET /api/v2/new", "POST /healthz", "PUT /assets/a.js", "WS /", "WS /assets/a"]
)
def test_what_is_not_listed_as_open_is_closed(tower, entrance):
    assert status_of(tower, entrance, {}) == 401


def test_the_page_is_open_and_leads_nowhere_else(tower):
    assert status_of(tower, "GET /", {}) in (200, 503)  # the second where it is not built
    assert status_of(tower, "GET /assets/%2e%2e/api/v1/vehicles", {}) == 404
    assert status_of(tower, "GET /assets/%2e%2e/%2e%2e/app.py", {}) == 404


def test_a_token_in_the_address_opens_nothing(tower, token):
    assert status_of(tower, f"WS /ws/v1/vehicle?token={token}&access_token={token}", {}) == 401


def test_another_site_cannot_use_the_cookie(tower, callers):
    headers = callers["supervisor"] | {"Origin": "http://127.0.0.1:1"}
    entrances = ("WS /ws/v1/operator", "DELETE /api/v1/session", "POST /api/v1/session")
    assert {status_of(tower, each, headers) for each in entrances} == {403}


def test_a_token_speaks_for_its_own_vehicle_alone(tower, token):
    with dial(tower, "/ws/v1/vehicle", bearer(token)) as car:
        car.send(wire.encode(samples.vehicle_hello("car-2")))
        assert close_of(car) == (4010, "This token is for car-1, not car-2.")


def test_a_viewer_cannot_claim(tower, callers):
    with greeted(tower, callers["viewer"]) as viewer:
        viewer.send(wire.encode(wire.Claim(vehicle="car-1")))
        assert wait_for(viewer, wire.Refusal).reason.code == "wrong_role"


@pytest.mark.parametrize("name", HOSTILE)
def test_a_hostile_vehicle_name_is_refused_at_every_entrance(site, tower, callers, name):
    frames = {
        "vehicle": samples.vehicle_hello().model_dump(),
        "vehicle/video": {"type": "video_hello", "boot": "boot-1"},
        "operator": {"type": "watch"},
        "operator/video": {"type": "watch_video", "cameras": [], "codec": "jpeg"},
    }
    for route, frame in frames.items():
        headers = callers["vehicle" if route.startswith("vehicle") else "operator"]
        with dial(tower, f"/ws/v1/{route}", headers) as peer:
            peer.send(msgpack.packb(frame | {"vehicle": name}))
            reason = wait_for(peer, wire.Refusal).reason
        assert reason.code == "invalid", route
        assert re.search("vehicle.*pattern", reason.text), route
    drives = ask(tower, "GET", "/api/v1/drives", callers["viewer"], params={"vehicle": name})
    assert drives.json()["drives"] == []
    for command in ("create", "revoke"):
        result = site.attempt("token", command, name)
        assert (result.exit_code, "letters, digits, dots" in result.stderr) == (2, True)


@pytest.mark.parametrize("text", HOSTILE)
def test_free_text_stays_text(site, tower, callers, text):
    assert try_password(tower, text).json()["name"] == text
    assert f"{text}\toperator" in site.run("user", "list").splitlines()
    with greeted(tower, callers["vehicle"], "car-1") as car:
        car.send(wire.encode(wire.Mission(title=text, problem="")))
        car.send(wire.encode(wire.Help(request=wire.HelpRequest(id="call", reason=text))))
        with greeted(tower, sign_in(tower, text)) as operator:
            operator.send(wire.encode(wire.Claim(vehicle="car-1")))
            wait_for(operator, wire.Fleet, lambda fleet: fleet.vehicles[0].holder == text)
            vehicles = ask(tower, "GET", "/api/v1/vehicles", callers["viewer"])
            (call,) = ask(tower, "GET", "/api/v1/queue", callers["viewer"]).json()
            operator.send(wire.encode(wire.Release(vehicle="car-1")))
            wait_for(operator, wire.Fleet, lambda fleet: fleet.vehicles[0].holder is None)
    assert (vehicles.json()[0]["mission"], call["reason"]) == (text, text)
    kind = [vehicles.headers[each] for each in ("content-type", "x-content-type-options")]
    assert kind == ["application/json", "nosniff"]
    assert text not in ask(tower, "GET", "/metrics", callers["viewer"]).text
    entries = audited(tower, callers["supervisor"], "account_added")
    assert text in {each["subject"] for each in entries}
