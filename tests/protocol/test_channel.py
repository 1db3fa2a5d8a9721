import pytest
from tests.protocol import samples

import farhelm_protocol as wire
from farhelm_protocol import ProtocolError, decode, encode
from farhelm_protocol.channel import (
    MAX_QUEUED_MESSAGES,
    MAX_SLOTS,
    BacklogError,
    Channel,
    encode_ack,
)


def written(channel, now=0.0):
    return [message for message in map(decode, channel.poll(now)) if message.type != "ack"]


def test_a_newer_stream_message_replaces_a_waiting_one_but_each_tile_has_its_own_slot():
    channel = Channel(0.0)
    newest = [samples.state(2.0), samples.tile(0, 0, seed=1), samples.tile(1, 0)]
    for message in [samples.tile(0, 0), samples.state(1.0), *newest]:
        channel.send(message)
    assert written(channel) == newest


def test_a_stop_leaves_first_then_ordered_messages_then_streams():
    channel = Channel(0.0)
    presence = samples.command(wire.Presence)
    cancels = [samples.command(wire.Cancel, id=f"c{n}") for n in range(3)]
    stop = samples.command(wire.EmergencyStop, id="stop")
    for message in [presence, *cancels, stop]:
        channel.send(message)
    assert written(channel) == [stop, *cancels, presence]


def test_a_stop_passes_a_full_window_and_a_full_queue():
    channel = Channel(0.0)
    channel.window.sent(2_000_000, 0.0)
    for n in range(MAX_QUEUED_MESSAGES):
        channel.send(samples.command(wire.Cancel, id=f"c{n}"))
    with pytest.raises(BacklogError):
        channel.send(samples.command(wire.Cancel, id="one-too-many"))
    channel.send(stop := samples.command(wire.EmergencyStop, id="stop"))
    assert written(channel) == [stop]


def test_too_many_slots_cost_the_oldest_tiles_and_never_the_state():
    channel, tile = Channel(0.0), samples.tile()
    channel.send(samples.state())
    for column in range(MAX_SLOTS + 9):
        channel.send(tile.model_copy(update={"column": column}))
    first, *tiles = written(channel)
    assert first == samples.state()
    assert tiles[0].column == 10


def test_acks_count_refused_frames_and_leave_out_acks():
    channel = Channel(0.0)
    channel.receive(encode(samples.state()), 0.0)
    assert channel.receive(encode(wire.Ack(received=0)), 0.0) is None
    with pytest.raises(ProtocolError):
        channel.receive(b"junk", 0.0)
    assert channel.poll(0.0) == [encode(wire.Ack(received=2))]


def test_an_idle_channel_beats_twice_a_second_and_acks_news_sooner():
    channel = Channel(0.0)
    assert [step / 8 for step in range(9) if channel.poll(step / 8)] == [0.0, 0.5, 1.0]
    channel.receive(encode(samples.state()), 1.01)
    assert channel.poll(1.05) == [encode(wire.Ack(received=1))]


def test_an_ack_for_more_than_was_sent_buys_no_credit():
    channel = Channel(0.0)
    channel.receive(encode(wire.Ack(received=10**9)), 0.0)
    channel.window.sent(20_000, 0.0)
    assert not channel.window.is_open(1.0)


@pytest.mark.parametrize("received", [0, 127, 128, 70_000, 2**40])
def test_the_quick_ack_is_the_codecs(received):
    assert encode_ack(received) == encode(wire.Ack(received=received))


def test_dropped_streams_are_neither_sent_nor_count_as_waiting():
    channel = Channel(0.0)
    channel.send(samples.state())
    channel.send(samples.tile())
    channel.drop_streams()
    assert (channel.held_back_s(1.0), written(channel, 1.0)) == (0, [])
