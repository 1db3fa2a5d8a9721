"""Two channels, and between them a link that buffers without limit, as TCP nearly does."""

import math
from collections import deque

from tests.protocol import samples

from farhelm_protocol import GridTile, LinkShape, Plan, VehicleState, encode
from farhelm_protocol.channel import Channel
from farhelm_protocol.shaper import LinkShaper

STEP_S = 0.02
NOISE = [samples.tile(seed=seed) for seed in range(7)]
COLUMNS = 20


class Link:
    """The sender offers its state and a 1 kB tile at 50 Hz: about 500 kbit/s."""

    def __init__(self, rtt_ms, kbit_s=math.inf):
        self.steps = 0
        self.kbit_s = kbit_s
        self.sender, self.receiver = Channel(0.0), Channel(0.0)
        self.up, self.down = LinkShaper(LinkShape()), LinkShaper(LinkShape())
        self.shape(rtt_ms=rtt_ms)
        self.bottleneck, self.bottleneck_free_at = deque(), 0.0
        self.offered_tiles, self.seen_tiles = {}, {}
        self.seen_stamp = 0.0
        self.sent_bytes = self.states_seen = 0

    def shape(self, **shape):
        self.up.shape = self.down.shape = LinkShape(**shape)

    def run(self, seconds, new_tiles=True):
        """Returns the greatest age of the receiver's view, and counts afresh."""
        self.sent_bytes = self.states_seen = worst_age_s = 0
        for _ in range(round(seconds / STEP_S)):
            self.steps += 1
            now = self.steps * STEP_S
            self.sender.send(samples.state(now))
            if new_tiles:
                tile = NOISE[self.steps % 7].model_copy(update={"column": self.steps % COLUMNS})
                self.offered_tiles[tile.column] = tile
                self.sender.send(tile)
            self._carry(now)
            worst_age_s = max(worst_age_s, now - self.seen_stamp)
        return worst_age_s

    def _carry(self, now):
        for frame in self.sender.poll(now):
            self.sent_bytes += len(frame)
            start = max(self.bottleneck_free_at, now)
            self.bottleneck_free_at = start + len(frame) * 8 / 1000 / self.kbit_s
            self.bottleneck.append((self.bottleneck_free_at, frame))
        while self.bottleneck and self.bottleneck[0][0] <= now:
            self.up.push(self.bottleneck.popleft()[1], now)
        for frame in self.up.pull(now):
            message = self.receiver.receive(frame, now)
            if isinstance(message, VehicleState):
                self.seen_stamp = message.stamp
                self.states_seen += 1
            elif isinstance(message, GridTile):
                self.seen_tiles[message.column] = message
        for frame in self.receiver.poll(now):
            self.down.push(frame, now)
        for frame in self.down.pull(now):
            self.sender.receive(frame, now)


def test_a_long_fast_link_carries_everything():
    link = Link(rtt_ms=1000)
    link.run(10)
    assert link.run(5) < 0.55
    assert link.states_seen >= 249
    assert link.sent_bytes > 250 * len(encode(NOISE[0]))


def test_a_whole_grid_at_once_does_not_bury_the_state_on_a_slow_link():
    link = Link(rtt_ms=100, kbit_s=300)
    for column in range(300):
        link.sender.send(NOISE[0].model_copy(update={"column": column}))
    assert link.run(15, new_tiles=False) < 0.7
    assert len(link.seen_tiles) == 300


def test_a_stalled_link_is_not_filled_and_the_view_is_current_soon_after():
    link = Link(rtt_ms=100)
    link.run(2)
    link.shape(cut=True)
    link.run(30)
    assert link.sent_bytes < 25 * len(encode(NOISE[0]))
    link.shape(rtt_ms=100)
    link.run(0.3)
    assert link.run(2) < 0.1


def test_the_grid_is_whole_again_after_a_stall():
    link = Link(rtt_ms=100)
    link.shape(cut=True)
    link.run(5)
    link.shape(rtt_ms=100)
    link.run(1, new_tiles=False)
    assert len(link.seen_tiles) == COLUMNS
    assert link.seen_tiles == link.offered_tiles


def test_a_slow_link_is_kept_busy_but_its_queue_does_not_grow():
    link = Link(rtt_ms=100, kbit_s=200)
    link.run(20)
    assert link.run(20) < 1
    assert link.sent_bytes * 8 / 1000 / 20 > 180


def test_a_link_that_suddenly_gets_longer_is_soon_used_in_full_again():
    link = Link(rtt_ms=50)
    link.run(2)
    link.shape(rtt_ms=1000)
    link.run(4)
    assert link.run(5) < 0.55
    assert link.states_seen >= 249


def test_a_link_that_gets_shorter_is_measured_anew():
    link = Link(rtt_ms=2000)
    link.run(5)
    link.shape(rtt_ms=100)
    link.run(1)
    assert 0.1 <= link.sender.window.rtt_s < 0.2
    link.shape(cut=True)
    link.run(5)
    assert link.sent_bytes < 25 * len(encode(NOISE[0]))


def test_a_fade_is_not_taken_for_a_longer_path():
    link = Link(rtt_ms=40)
    link.run(2)
    link.kbit_s = 120
    link.run(3)
    # Half of what a link that returns at 300 kbit/s can clear in half a second.
    assert link.sender.window.bytes_under_way < 9_000


def test_streams_count_as_held_back_on_a_thin_link_and_less_as_soon_as_it_is_ample():
    link = Link(rtt_ms=40, kbit_s=180)
    link.run(6)
    assert link.sender.held_back_s(link.steps * STEP_S) > 2.5
    link.kbit_s = 320
    link.run(0.5)
    assert 0.2 < link.sender.held_back_s(link.steps * STEP_S) < 1.5


def test_on_a_long_path_a_plan_does_not_wait_for_bulk_to_be_acknowledged():
    link = Link(rtt_ms=2000)
    link.run(2.2)
    link.sender.window.sent(22_000, 2.2)
    link.sender.send(plan := Plan(stamp=2.2))
    assert encode(plan) in link.sender.poll(2.22)
