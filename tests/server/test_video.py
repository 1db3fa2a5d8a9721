"""Relaying video: who gets which frames, and what the vehicle is asked for."""

from itertools import pairwise

import pytest
from tests.protocol import samples
from tests.server.rig import Peer, Rig

import farhelm_protocol as wire
from farhelm_protocol.messages.video import VideoDemand, VideoFrame, VideoHello, WatchVideo
from farhelm_server.core.tower import CloseCode
from farhelm_sim.cameras.rig import cameras_of

HELLO = samples.vehicle_hello()


class Studio(Rig):
    """A vehicle that sends 20 frames a second of what is asked for, numbered in their stamps."""

    def __init__(self, **settings):
        super().__init__(**settings)
        self.car = self.vehicle(cameras=cameras_of(HELLO.profile))
        self.source = Peer(self, "vehicle_video")
        self.source.send(VideoHello(vehicle="car-1", boot=HELLO.boot))
        self.keys = self.count = 0
        self._answered = {}

    def watcher(self, cameras=("front",), codec="h264"):
        peer = Peer(self, "operator_video")
        peer.send(WatchVideo(vehicle="car-1", cameras=list(cameras), codec=codec))
        return peer

    @property
    def feeds(self):
        demands = self.source.got(VideoDemand)
        return demands[-1].feeds if demands else []

    def film(self, seconds, each_step=lambda: None):
        for _ in range(round(seconds * 20)):
            self.count += 1
            for feed in self.feeds:
                key = self._answered.get((feed.camera, feed.codec)) != feed.key_requests
                self._answered[feed.camera, feed.codec] = feed.key_requests
                self.keys += key
                self.source.send(frame(feed.camera, feed.codec, key, self.count))
            each_step()
            self.run(0.05, step_s=0.05)


def frame(camera="front", codec="h264", key=True, stamp=1.0, boot=HELLO.boot, size=4000):
    pose = wire.Pose(x=0, y=0, yaw=0)
    return VideoFrame(
        boot=boot, camera=camera, codec=codec, key=key, stamp=stamp, pose=pose, data=bytes(size)
    )


def decodable(viewer):
    frames = viewer.got(VideoFrame)
    pairs = pairwise(frames)
    return frames[0].key and all(this.key or this.stamp == last.stamp + 1 for last, this in pairs)


def test_the_vehicle_is_asked_only_for_what_is_watched_and_each_viewer_gets_its_own():
    studio = Studio()
    studio.film(0.5)
    assert studio.feeds == []
    ada, bo = studio.watcher(["front", "roof"]), studio.watcher(["rear"], "jpeg")
    studio.film(0.5)
    assert {(each.camera, each.codec) for each in ada.got(VideoFrame)} == {("front", "h264")}
    assert {(each.camera, each.codec) for each in bo.got(VideoFrame)} == {("rear", "jpeg")}
    ada.hang_up()
    studio.film(0.1)
    assert [feed.camera for feed in studio.feeds] == ["rear"]


def test_a_viewer_that_joins_late_starts_with_a_key_frame():
    studio = Studio(link=wire.LinkShape(rtt_ms=200))
    studio.watcher()
    studio.film(2)
    bo = studio.watcher()
    studio.film(1)
    assert decodable(bo)
    assert len(bo.got(VideoFrame)) >= 14
    assert studio.keys == 2


def test_a_viewer_that_stops_reading_is_sent_little_and_resumes_at_a_key_frame():
    studio = Studio()
    ada, stuck = studio.watcher(), studio.watcher()
    studio.film(1)
    stuck.frozen, keys = True, studio.keys
    studio.film(20)
    assert sum(map(len, stuck.unread)) < 60_000  # of 1.6 MB
    assert studio.keys == keys
    stuck.frozen = False
    studio.film(0.5)
    assert decodable(stuck)
    assert stuck.last(VideoFrame).stamp == ada.last(VideoFrame).stamp == studio.count
    assert len(ada.got(VideoFrame)) == studio.count - 1


def test_a_slow_viewer_costs_others_few_key_frames_and_lowers_the_rate_only_when_alone():
    studio = Studio()
    ada, slow = studio.watcher(), studio.watcher()

    def read_now_and_then():
        slow.frozen = studio.count % 24 > 2

    studio.film(40, read_now_and_then)
    assert decodable(slow)
    assert studio.keys <= 10
    assert studio.feeds[0].max_kbit_s is None
    ada.hang_up()
    studio.film(0.2, read_now_and_then)
    assert studio.feeds[0].max_kbit_s < 640
    slow.frozen = False
    studio.film(50)
    assert studio.feeds[0].max_kbit_s is None


def test_asking_again_and_again_brings_few_key_frames():
    studio = Studio()
    ada = studio.watcher()
    studio.film(20, lambda: ada.send(WatchVideo(vehicle="car-1", cameras=["front"], codec="h264")))
    assert studio.keys <= 10


def test_video_and_telemetry_share_the_vehicles_bandwidth():
    studio = Studio(link=wire.LinkShape(uplink_kbit_s=400))
    ada = studio.viewer()
    studio.run(0.2)
    studio.source.send(frame(size=50_000))
    studio.car.send(samples.state(5.0))
    studio.run(0.96)
    assert ada.got(wire.VehicleState) == []
    studio.run(0.1)
    assert ada.last(wire.VehicleState).stamp == 5.0


def test_a_namesake_with_another_boot_is_not_shown_and_displaces_nobody():
    studio = Studio()
    ada, other = studio.watcher(), Peer(studio, "vehicle_video")
    other.send(VideoHello(vehicle="car-1", boot="other"), frame(boot="other"), frame(stamp=99))
    studio.film(0.5)
    assert other.got(VideoDemand) == []
    assert [each.stamp for each in ada.got(VideoFrame)] == list(range(2, 11))


def test_messages_out_of_place_are_refused():
    studio = Studio()
    early, ada = Peer(studio, "vehicle_video"), studio.watcher()
    early.send(frame())
    ada.send(frame(), b"\xc1", samples.command(wire.Cancel, id="c"))
    studio.car.send(frame())
    assert early.refusals() == ["hello_first"]
    assert ada.refusals() == ["wrong_direction", "malformed", "wrong_direction"]
    assert studio.car.refusals() == ["wrong_direction"]


@pytest.mark.parametrize("role", ["vehicle_video", "operator_video"])
def test_video_sockets_have_the_limits_of_the_others(role):
    rig = Rig(max_sockets_per_role=2, frame_burst=10)
    mute, flood, extra = (Peer(rig, role) for _ in range(3))
    flood.send(*[wire.Ack(received=0)] * 12)
    rig.run(11, step_s=0.5)
    codes = [peer.close.code for peer in (mute, flood, extra)]
    assert codes == [CloseCode.NO_HELLO, CloseCode.FLOOD, CloseCode.TOWER_FULL]


def test_only_the_towers_own_traces_can_be_picked():
    rig = Rig(shaping=True)
    _, ada = rig.vehicle(), rig.viewer()
    ada.send(wire.ShapeLink(vehicle="car-1", shape=wire.LinkShape(trace="elsewhere")))
    assert ada.refusals() == ["unknown_trace"]


def test_while_a_vehicle_is_driven_its_video_has_a_key_frame_every_ten_seconds():
    studio = Studio()
    studio.watcher(), studio.driver()
    studio.film(25)
    assert studio.keys == 3
