"""The video's thread and socket in the agent's runtime, against a tower on loopback."""

import asyncio
import threading
import time

from tests.driving.streets import STREET, scenario_of
from websockets.asyncio.client import connect

from farhelm_agent.agent import Agent
from farhelm_agent.runtime import Runtime, socket_url
from farhelm_agent.settings import AgentSettings
from farhelm_agent.video.sender import VideoSender
from farhelm_protocol.channel import Channel
from farhelm_protocol.messages.video import VideoFrame, WatchVideo
from farhelm_server.serve import TowerServer
from farhelm_server.settings import TowerSettings
from farhelm_sim.live import LiveWorld


class FailingOnce:
    def __init__(self, source):
        self._source, self.cameras = source, source.cameras
        self.threads = []

    def capture(self, camera):
        self.threads.append(threading.current_thread())
        if len(self.threads) == 1:
            raise OSError("the camera is unplugged")
        return self._source.capture(camera)


async def first_frame(url, runtime):
    running = asyncio.create_task(runtime.run())
    channel = Channel(0.0, ack_interval_s=0)
    channel.send(WatchVideo(vehicle="car", cameras=["rear"], codec="jpeg"))
    address = socket_url(url, "/ws/v1/operator/video")
    async with asyncio.timeout(60), connect(address, proxy=None) as socket:
        message = None
        while not isinstance(message, VideoFrame):
            for frame in channel.poll(time.monotonic()):
                await socket.send(frame)
            message = channel.receive(await socket.recv(), time.monotonic())
    assert not running.done()
    running.cancel()
    return message


def test_a_failing_camera_spares_the_control_and_is_tried_again_off_its_thread(caplog):
    world = LiveWorld(scenario_of(STREET), seed=0)
    source = FailingOnce(world.cameras)
    agent = Agent("car", "boot", world, AgentSettings(), cameras=source.cameras)
    began = time.monotonic()
    with TowerServer(TowerSettings(), port=0) as server:
        video = VideoSender(agent, source)
        runtime = Runtime(agent, server.url, lambda: time.monotonic() - began, video)
        frame = asyncio.run(first_frame(server.url, runtime))
    assert (frame.camera, frame.data[:2]) == ("rear", b"\xff\xd8")
    assert 0 < frame.stamp <= world.time
    assert "the camera is unplugged" in caplog.text
    assert threading.main_thread() not in source.threads
