"""Video in lockstep: the real sender, tower and shaper, with pictures that cost no time."""

import numpy as np
from tests.driving.streets import scenario_of

from farhelm_agent.video.sender import VideoSender
from farhelm_agent.video.source import Image
from farhelm_protocol.channel import Channel
from farhelm_protocol.messages.video import VideoFrame, WatchVideo
from farhelm_sim.cameras.rig import cameras_of
from farhelm_sim.drive import scripted_operator
from farhelm_sim.lockstep import VEHICLE, Lockstep
from farhelm_sim.simulation import Simulation

LONG_STREET = """
start = [0, 0, 0]
route = [[0, 0], [4500, 0]]
line = [[0, 0], [4500, 0]]
road = [{centre = [[-30, 1.75], [4530, 1.75]], shoulder_m = 0.3}]
"""


class GreedyEncoder:
    """Uses all of its rate, and the most that is allowed for a key frame."""

    def __init__(self, codec, quality, settings):
        self._delta = round(quality.kbit_s * 125 / quality.frames_per_s)
        self._key = max(self._delta, round(quality.kbit_s * 125 * settings.key_frame_s))
        self._fresh = True

    def encode(self, pixels, key):
        key, self._fresh = key or self._fresh, False
        return bytes(self._key if key else self._delta), key


class Cameras:
    """The vehicle's end, and its own camera source."""

    def __init__(self, run):
        self._run = run
        self.cameras = cameras_of(run.world.profile)
        self.captures = 0
        run.agent.hello = run.agent.hello.model_copy(update={"cameras": self.cameras})
        run.agent.connect(run.now)
        self.sender = VideoSender(run.agent, self, encoders=GreedyEncoder)
        self.sender.connect(run.now)
        self.receive = self.sender.receive
        run.plug_in("vehicle_video", self)

    def capture(self, camera):
        self.captures += 1
        return Image(self._run.now, np.zeros((1, 1, 3), np.uint8))

    def poll(self, now):
        frames = self.sender.poll(now)
        while shot := self.sender.next_shot(now):
            self.sender.finish(shot, shot.work(), now)
            frames += self.sender.poll(now)
        return frames


class Viewer:
    def __init__(self, run, cameras=("front",)):
        self._channel = Channel(run.now, ack_interval_s=0)
        self._channel.send(WatchVideo(vehicle=VEHICLE, cameras=list(cameras), codec="h264"))
        self.stamp = 0.0
        self.frames = self.bytes = 0
        run.plug_in("operator_video", self)

    def poll(self, now):
        return self._channel.poll(now)

    def receive(self, frame, now):
        if isinstance(message := self._channel.receive(frame, now), VideoFrame):
            self.stamp = message.stamp
            self.frames += 1
            self.bytes += len(message.data)


def long_drive(link, mode="corridor", traces=()):
    scenario = scenario_of(LONG_STREET)
    operator = scripted_operator(mode, scenario, 0, True)
    return Lockstep(Simulation(scenario), operator, link, traces=traces)
