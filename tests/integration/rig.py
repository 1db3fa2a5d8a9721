"""An operator on a real socket, and small helpers for what runs on threads."""

import contextlib
import time

from websockets.sync.client import connect

from farhelm_agent.tower_access import socket_url
from farhelm_protocol import Corridor, CorridorSegment, Engage, Pose, SetCorridor, VehicleHello
from farhelm_protocol.codec import decode
from farhelm_protocol.frames import to_world
from farhelm_sim.operators.console import Console

PATIENCE_S = 120
"""Only a failing test waits so long."""
LENIENT = """
[safety]
max_pose_age_s = 2
max_perception_age_s = 3
max_plan_age_s = 3
max_call_s = 3
operator_silence_s = 20
max_command_age_s = 20
"""
"""Settings for a host that is busy with other tests."""


def until(condition):
    give_up_at = time.monotonic() + PATIENCE_S
    while not (result := condition()):
        assert time.monotonic() < give_up_at
        time.sleep(0.005)
    return result


class Operator(Console):
    def __init__(self, socket, vehicle):
        super().__init__(vehicle, time.monotonic())
        self._socket = socket
        self.hello = None

    def wait_for(self, condition):
        def exchange():
            for frame in self.poll(time.monotonic()):
                self._socket.send(frame)
            with contextlib.suppress(TimeoutError):
                while True:
                    frame = self._socket.recv(timeout=0)
                    self.receive(frame, time.monotonic())
                    if isinstance(message := decode(frame), VehicleHello):
                        self.hello = message
            return condition()

        return until(exchange)

    def drive_ahead(self, length_m, side_m):
        """Engages, again if the vehicle is not ready yet, and draws a straight corridor."""
        self.wait_for(lambda: self.in_control and self.state.grid_age_s is not None)
        self.wait_for(lambda: self.state.reason.code != "vehicle_fault")
        until(lambda: self._accepted(Engage, mode="corridor"))
        start = self.state.pose
        x, y = to_world([length_m, 0], start.x, start.y, start.yaw).tolist()
        sides = [side_m, side_m]
        segment = CorridorSegment(end=Pose(x=x, y=y, yaw=start.yaw), left_m=sides, right_m=sides)
        corridor = Corridor(id="ahead", start=start, segments=[segment])
        assert self._accepted(SetCorridor, corridor=corridor)

    def _accepted(self, kind, **fields):
        sent = self.intend(kind, **fields)
        return self.wait_for(lambda: self.answers.get(sent)).refusal is None


@contextlib.contextmanager
def operator_at(tower, vehicle):
    with connect(socket_url(tower, "/ws/v1/operator"), proxy=None) as socket:
        yield Operator(socket, vehicle)
