import pytest

from farhelm_protocol import LinkShape
from farhelm_protocol.channel import BacklogError
from farhelm_protocol.shaper import MAX_HELD_BYTES, LinkShaper


def delays_ms(shape, seed, every_ms):
    """Of 50 frames, in the order in which they arrive."""
    shaper, delays = LinkShaper(shape, seed), {}
    for ms in range(50 * every_ms + 1000):
        if ms % every_ms == 0 and ms < 50 * every_ms:
            shaper.push(str(ms).encode(), ms / 1000)
        delays |= {int(frame): ms - int(frame) for frame in shaper.pull(ms / 1000)}
    return delays


def test_an_unshaped_link_adds_nothing():
    assert set(delays_ms(LinkShape(), 0, every_ms=10).values()) == {0}


def test_each_direction_takes_half_the_round_trip():
    assert set(delays_ms(LinkShape(rtt_ms=300), 0, every_ms=10).values()) <= {150, 151}


def test_jitter_spreads_the_delay_within_its_bounds():
    delays = delays_ms(LinkShape(rtt_ms=300, jitter_ms=100), 0, every_ms=200).values()
    assert 100 <= min(delays) < 115
    assert 185 < max(delays) <= 201


def test_jitter_keeps_the_order_and_repeats_with_its_seed():
    shape = LinkShape(rtt_ms=100, jitter_ms=400)
    delays = delays_ms(shape, 1, every_ms=5)
    assert list(delays) == list(range(0, 250, 5))
    assert delays == delays_ms(shape, 1, every_ms=5) != delays_ms(shape, 2, every_ms=5)


def test_a_cut_holds_frames_under_way_and_loses_none():
    shaper = LinkShaper(LinkShape(rtt_ms=200))
    shaper.push(b"before", 0.0)
    shaper.shape = LinkShape(cut=True)
    shaper.push(b"during", 1.0)
    assert shaper.pull(80.0) == []
    shaper.shape = LinkShape(rtt_ms=200)
    assert shaper.pull(80.0) == [b"before", b"during"]


def test_a_link_holds_only_so_much():
    shaper = LinkShaper(LinkShape())
    shaper.push(bytes(MAX_HELD_BYTES), 0.0)
    with pytest.raises(BacklogError):
        shaper.push(b"x", 0.0)
    shaper.pull(0.0)
    shaper.push(b"x", 0.0)
    assert shaper.pull(0.0) == [b"x"]


def test_a_limit_spaces_the_frames_of_all_sockets_and_only_in_its_direction():
    shape = LinkShape(uplink_kbit_s=80)
    up, down = LinkShaper(shape), LinkShaper(shape, uplink=False)
    for shaper in (up, down):
        shaper.push(bytes(1000), 0.0, socket=1)
        shaper.push(bytes(2000), 0.0, socket=2)
    assert len(down.pull(0.0, 2)) == 1
    pulls = [(0.09, 1), (0.11, 1), (0.29, 2), (0.31, 2)]
    assert [len(up.pull(*pull)) for pull in pulls] == [0, 1, 0, 1]


def test_after_a_cut_the_backlog_drains_at_the_limit():
    shaper = LinkShaper(LinkShape(uplink_kbit_s=80, cut=True))
    for _ in range(10):
        shaper.push(bytes(1000), 0.0)
    shaper.shape = LinkShape(uplink_kbit_s=80)
    assert [len(shaper.pull(now)) for now in (50.0, 50.35, 51.05)] == [0, 3, 7]
