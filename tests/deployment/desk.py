"""A signed-in operator on a real socket, who reconnects as the page does."""

import contextlib
import time

import httpx
from tests.agent.scenes import corridor
from websockets.exceptions import WebSocketException
from websockets.sync.client import connect

from farhelm_protocol import Claim, Engage, SetCorridor, SetSpeedLimit
from farhelm_sim.operators.console import Console

PATIENCE_S = 120


class Desk:
    def __init__(self, url, password, vehicle):
        self.http = httpx.Client(base_url=url, trust_env=False, timeout=PATIENCE_S)
        self.http.post(
            "/api/v1/session", json={"name": "admin", "password": password}
        ).raise_for_status()
        self._url, self._vehicle, self._socket = url.replace("http", "ws"), vehicle, None
        self._sockets = contextlib.ExitStack()
        self.console = Console(vehicle, time.monotonic())

    def close(self):
        self.http.close()
        self._sockets.close()

    def until(self, condition, each_second=lambda: None):
        started = prodded = time.monotonic()
        while not condition():
            assert time.monotonic() - started < PATIENCE_S, self.console.state
            try:
                self._exchange()
            except (OSError, WebSocketException):
                self._socket = None
                time.sleep(0.1)
            if time.monotonic() - prodded > 1:
                prodded = time.monotonic()
                each_second()

    def drive_off(self):
        """Slowly along the lane. A busy machine may stop the vehicle, so this keeps trying."""

        def approve():
            console = self.console
            if not console.in_control:
                console.send(Claim(vehicle=self._vehicle))
            elif console.state.phase != "engaged":
                console.intend(Engage, mode="corridor")
                console.intend(SetSpeedLimit, speed_mps=0.7)
                console.intend(SetCorridor, corridor=corridor((70, -1.9, 0), start=(0, -1.9, 0)))

        approve()
        self.until(lambda: self.shows("engaged") and self.console.state.speed_mps > 0.4, approve)

    def shows(self, phase):
        return self.console.state is not None and self.console.state.phase == phase

    def _exchange(self):
        if self._socket is None:
            cookie = "; ".join(map("=".join, self.http.cookies.items()))
            dialling = connect(
                f"{self._url}/ws/v1/operator",
                additional_headers={"Cookie": cookie},
                proxy=None,
                max_queue=None,
                close_timeout=0.1,
            )
            self._socket = self._sockets.enter_context(dialling)
            self.console = Console(self._vehicle, time.monotonic())
            # To an id that it has seen, the vehicle would only repeat its answer.
            self.console.intents_sent = time.monotonic_ns()
        for frame in self.console.poll(time.monotonic()):
            self._socket.send(frame)
        with contextlib.suppress(TimeoutError):
            self.console.receive(self._socket.recv(0.02), time.monotonic())
