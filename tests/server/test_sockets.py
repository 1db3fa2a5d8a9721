"""The tower behind real sockets, on loopback."""

import socket
import threading

import httpx
import pytest
from tests.protocol import samples
from websockets.exceptions import ConnectionClosed, InvalidStatus
from websockets.sync.client import connect

import farhelm_protocol as wire
from farhelm_protocol import decode, encode
from farhelm_server.network.ports import MAX_SOCKET_FRAME_BYTES
from farhelm_server.serve import TowerServer
from farhelm_server.settings import TowerSettings

PATIENCE_S = 20


@pytest.fixture(scope="module")
def server():
    with TowerServer(TowerSettings(allowed_hosts=("Tower.example",)), port=0) as running:
        yield running


def dial(server, role, host=None, **options):
    """Always reaches the test's own server. `host` only fills the Host header."""
    line = socket.create_connection(("127.0.0.1", server.port))
    authority = host or f"127.0.0.1:{server.port}"
    options.setdefault("max_queue", None)
    return connect(f"ws://{authority}/ws/v1/{role}", sock=line, close_timeout=0.1, **options)


def get(server, path, **headers):
    return httpx.get(server.url + path, headers=headers, trust_env=False, verify=False)


def send(peer, *messages):
    for message in messages:
        peer.send(encode(message))


def wait_for(peer, kind):
    for _ in range(10_000):
        if isinstance(message := decode(peer.recv(PATIENCE_S)), kind):
            return message
    raise AssertionError(f"no {kind} came")


def close_of(peer):
    with pytest.raises(ConnectionClosed) as caught:
        wait_for(peer, ())
    return caught.value.rcvd


def test_a_command_and_its_result_cross_a_shaped_link():
    settings = TowerSettings(link=wire.LinkShape(rtt_ms=60), holder_away_after_s=60)
    with (
        TowerServer(settings, port=0) as server,
        dial(server, "vehicle") as car,
        dial(server, "operator") as ada,
    ):
        send(car, samples.vehicle_hello(), samples.state(3.0))
        assert decode(car.recv(PATIENCE_S)) == wire.Welcome(shaping=False)
        send(ada, samples.operator_hello(), wire.Watch(vehicle="car-1"))
        assert wait_for(ada, wire.VehicleState) == samples.state(3.0)
        cancel = samples.command(wire.Cancel, epoch=2, id="c")
        send(ada, wire.Claim(vehicle="car-1"), cancel)
        assert wait_for(car, wire.Intent) == cancel
        send(car, wire.IntentResult(id="c"))
        assert wait_for(ada, wire.IntentResult) == wire.IntentResult(id="c")
        (listed,) = get(server, "/api/v1/vehicles").json()
        assert (listed["vehicle"], listed["holder"]) == ("car-1", "Ada")


def test_text_and_oversized_frames_are_refused_and_the_socket_lives_on(server):
    with dial(server, "operator") as ada:
        ada.send('{"type": "watch"}')
        assert wait_for(ada, wire.Refusal).reason.code == "text_frame"
        ada.send(bytes(wire.MAX_FRAME_BYTES + 1))
        assert wait_for(ada, wire.Refusal).reason.code == "too_large"
        send(ada, samples.operator_hello())
        assert wait_for(ada, wire.Welcome).protocol == 1


def test_a_huge_frame_closes_its_socket_on_its_header_alone(server):
    with dial(server, "vehicle") as car:
        length = (MAX_SOCKET_FRAME_BYTES + 1).to_bytes(8)
        car.socket.sendall(b"\x82\xff" + length + bytes(4))
        close = close_of(car)
    assert close.code == 1009
    assert "exceeds limit" in close.reason


def test_close_codes_and_reasons_reach_the_peer(server):
    with dial(server, "operator") as old, dial(server, "operator") as new:
        send(old, samples.operator_hello("Twice"))
        wait_for(old, wire.Welcome)
        send(new, samples.operator_hello("Twice"))
        assert close_of(old).code == 4001
    with dial(server, "vehicle") as car:
        send(car, samples.vehicle_hello(protocol=7))
        close = close_of(car)
    assert (close.code, close.reason) == (4002, "This tower speaks protocol 1, not 7.")


def test_frames_are_not_deflated(server):
    with dial(server, "operator", compression="deflate") as ada:
        assert "Sec-WebSocket-Extensions" not in ada.response.headers


def test_a_viewer_that_acknowledges_without_reading_is_dropped_and_the_vehicle_stays(server):
    edge = wire.Points.pack([[0, 0]] * 8000)
    lanes = encode(wire.Lanes(lanes=[wire.LaneOutline(left=edge, right=edge)] * 2))
    with dial(server, "vehicle") as car, dial(server, "operator", max_queue=1) as liar:
        send(car, samples.vehicle_hello("bulky"))
        send(liar, samples.operator_hello("Liar"), wire.Watch(vehicle="bulky"))
        wait_for(liar, wire.VehicleHello)
        for _ in range(120):  # 30 MB: more than the kernel's buffers and the tower's together
            car.send(lanes)
            car.send(b"junk")
            wait_for(car, wire.Refusal)
            send(liar, wire.Ack(received=10**9))
        close = close_of(liar)
        assert close is None or close.code == 4007
        car.send(b"junk")
        assert wait_for(car, wire.Refusal).reason.code == "malformed"


HEADERS = [
    # Host, Origin, allowed
    ("127.0.0.1:8000", None, True),
    ("localhost:8000", "http://localhost:8000", True),
    ("[::1]:8000", "http://[::1]:8000", True),
    ("tower.example", "https://tower.example", True),
    ("localhost:8000", "https://tower.example", True),  # behind a proxy that rewrites Host
    ("foreign.example:8000", None, False),
    ("foreign.example:8000", "http://foreign.example:8000", False),
    ("localhost.foreign.example", None, False),
    ("localhost:8000", "http://foreign.example", False),
    ("localhost:8000", "http://localhost:3000", False),
    ("localhost:8000", "http://tower.example@foreign.example", False),
    ("localhost:8000", "null", False),
    ("tower.example:8000", "http://tower.example:8000", True),
    ("tower.example:8000", "http://tower.example:3000", False),  # it would be sent the cookie
]


@pytest.mark.parametrize(("host", "origin", "allowed"), HEADERS)
def test_foreign_hosts_and_origins_are_refused(server, host, origin, allowed):
    headers = {"Host": host} | ({"Origin": origin} if origin else {})
    assert get(server, "/api/v1/vehicles", **headers).status_code == (200 if allowed else 403)
    for role in ("vehicle", "operator", "vehicle/video", "operator/video"):
        try:
            with dial(server, role, host, origin=origin) as peer:
                status = peer.response.status_code
        except InvalidStatus as refused:
            status = refused.response.status_code
        assert status == (101 if allowed else 403)


def test_only_the_documented_routes_answer(server):
    assert get(server, "/healthz").json() == {"status": "ok"}
    assert {get(server, path).status_code for path in ("/docs", "/redoc")} == {404}
    with pytest.raises(InvalidStatus, match="403"), dial(server, "nobody"):
        pass


def test_a_taken_port_fails_at_once(server):
    with pytest.raises(OSError, match="in use"):
        TowerServer(TowerSettings(), port=server.port)


def test_stopping_closes_sockets_ends_the_thread_and_frees_the_port():
    threads = set(threading.enumerate())
    server = TowerServer(TowerSettings(), port=0).__enter__()
    with dial(server, "operator") as ada:
        server.__exit__()
        assert close_of(ada).code == 1012
    assert "tower" not in {thread.name for thread in set(threading.enumerate()) - threads}
    with TowerServer(TowerSettings(), port=server.port) as again:
        assert get(again, "/healthz").is_success
