import base64
import math
import random

import pytest
from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer
from tests.protocol import samples
from tests.recordings import files

import farhelm_protocol as wire
from farhelm_protocol.recording import topics
from farhelm_protocol.recording.entries import (
    Actuated,
    Commanded,
    Ending,
    Incident,
    RecordingError,
)
from farhelm_protocol.recording.finishing import repair, summarise
from farhelm_protocol.recording.reader import Recording
from farhelm_protocol.recording.writer import RecordingWriter

NO = wire.Reason(code="no", text="No.")


def one_of_each():
    (fleet,) = (each for each in samples.ONE_OF_EACH if type(each) is wire.Fleet)
    lights = {"reverse": False, "hazards": True, "indicator": "off", "horn": False}
    return [
        *(
            Commanded(each, "Ada <b>", NO) if isinstance(each, wire.Command) else each
            for each in samples.ONE_OF_EACH
            if type(each) in topics.TOPICS or type(each) is wire.VideoFrame
        ),
        fleet.vehicles[0],
        files.picture(1.0, key=True),
        files.moving(2.0, options={"planner": "chomp"}, reason=NO),
        Actuated(stamp=1.0, steer_rad=0.1, accel_mps2=-5.5, gate=NO, **lights),
        Incident(kind="safety_gate", text="Close"),
    ]


def test_every_message_fits_its_schema_and_comes_back_as_it_was(tmp_path):
    items = one_of_each()
    path = files.write(tmp_path / "all.mcap", list(enumerate(items)))
    assert {topic for _, topic, _ in files.as_a_viewer_reads(path)} >= topics.MODELS.keys()
    ending = (len(items) - 1, Ending(outcome="released"))
    assert list(Recording(path).entries()) == [*enumerate(items), ending]


def test_viewers_find_video_and_pose_under_the_names_that_they_know(tmp_path):
    north = samples.state().model_copy(update={"pose": wire.Pose(x=7e5, y=5e6, yaw=math.pi / 2)})
    path = files.write(tmp_path / "a.mcap", [(0, each) for each in (north, *one_of_each())])
    with path.open("rb") as file:
        summary = make_reader(file).get_summary()
    names = {each.topic: summary.schemas[each.schema_id].name for each in summary.channels.values()}
    assert names["/camera/front/h264"] == "foxglove.CompressedVideo"
    assert names["/camera/front/jpeg"] == "foxglove.CompressedImage"
    assert names["/viewer/location"] == "foxglove.LocationFix"
    rows = files.as_a_viewer_reads(path)
    (video,) = files.on_topic(rows, "/camera/front/h264")
    assert base64.b64decode(video["data"], validate=True) == b"\xfb\xff\xfe"
    assert video["timestamp"] == {"sec": 1_700_000_000, "nsec": 250_000_000}
    assert video["format"] == "h264"
    transform = files.on_topic(rows, "/viewer/tf")[0]
    assert transform["translation"] == {"x": 7e5, "y": 5e6, "z": 0}
    assert list(transform["rotation"].values()) == pytest.approx([0, 0, 0.70711, 0.70711])


def test_a_file_cut_anywhere_is_read_up_to_there_and_repaired(tmp_path):
    entries = files.straight_drive()
    whole = files.write(tmp_path / "whole.mcap", entries, finish=False).read_bytes()
    counts = []
    for size in range(len(whole) // 2, len(whole), len(whole) // 17):
        cut = tmp_path / "cut.mcap"
        cut.write_bytes(whole[:size] + bytes(size % 3 * 40))  # a power cut may leave zeros
        read = list(Recording(cut).entries())
        assert read == entries[: len(read)]
        assert repair(cut)
        rows = files.as_a_viewer_reads(cut)
        assert len(files.on_topic(rows, "/vehicle/state")) == len(read) - 1
        assert rows[-1][2] == {"outcome": "interrupted"}
        counts.append(len(read))
    assert counts == sorted(counts) and counts[-1] >= len(entries) - 6


def test_a_file_that_is_being_written_is_followed_and_not_repaired(tmp_path):
    writer = RecordingWriter(path := tmp_path / "a.mcap", files.HEADING)
    writer.add(0, samples.vehicle_hello())
    writer.flush()
    recording = Recording(path)
    assert not repair(path)
    writer.add(3, samples.state(3.0))
    writer.finish("released")
    recording.catch_up()
    assert recording.duration_s == 3
    assert len(list(recording.entries())) == 3


def test_the_summary_leaves_out_noise_at_rest_and_jumps_but_not_a_gap(tmp_path):
    entries = [
        *files.straight_drive(5),
        (5, wire.Lease(vehicle="car-1", epoch=1, holder="Ada")),
        (5, Commanded(samples.command(wire.EmergencyStop, id="s"), "Bo")),
        (5.1, files.moving(5.1, 10.0, speed=0.0)),
        *((6, files.moving(6.0, x, speed=0.0)) for x in (10.3, 9.8, 500.0)),
        (9, files.moving(9.0, 504.0, speed=0.0)),
    ]
    with files.write(tmp_path / "a.mcap", entries).open("rb") as file:
        summary = summarise(file)
    assert (summary.distance_m, summary.duration_s) == (14.0, 9.0)
    assert (summary.operators, summary.modes) == (["Ada", "Bo"], ["corridor"])


@pytest.mark.parametrize("flush_s", [0.5, 9])
def test_seeking_shows_what_playing_from_the_start_would(tmp_path, flush_s):
    chance = random.Random(1)
    entries = [(0.0, samples.vehicle_hello()), (0.0, wire.Lanes(lanes=[]))]
    for step in range(300):
        at_s = step / 10
        entries.append((at_s, samples.state(at_s)))
        if at_s < 24:
            entries.append((at_s, files.picture(at_s, step % 70 == 5)))
        if chance.random() < 0.3:
            entries.append((at_s, samples.tile(chance.randrange(9), seed=step)))
    recording = Recording(files.write(tmp_path / "a.mcap", entries, flush_s=flush_s))

    def shown(entries):
        newest, video = {}, []
        for _, item in entries:
            if type(item) is not wire.VideoFrame:
                newest[getattr(item, "slot", "hello")] = item
            elif item.key or video:
                video = [item] if item.key else [*video, item]
        return newest, video

    for at_s in (
        0.05,
        0.5,
        7.5,
        7.55,
        7.65,
        14.0,
        29.95,
        *(chance.uniform(0, 30) for _ in range(8)),
    ):
        lead_in = recording.lead_in(at_s, {topics.STATE: 2.02})
        assert lead_in[0].item == entries[0][1]
        assert shown(lead_in) == shown(each for each in entries if each[0] < at_s)
        history = [each for each in entries if at_s - 2.02 <= each[0] < at_s]
        assert all(each in lead_in for each in history if type(each[1]) is wire.VehicleState)


def foreign(path, facts=None, data=b"{}", at_ns=2 * 10**9, encoding="json", **options):
    with path.open("wb") as file:
        writer = Writer(file, **options)
        writer.start()
        usual = {"format": "1", "vehicle": "car-1", "source": "run", "started_at": "1"}
        if facts != "none":
            writer.add_metadata("farhelm", usual | (facts or {}))
        channel = writer.register_channel("/x", encoding, writer.register_schema("x", "", b""))
        writer.add_message(channel, at_ns, data, at_ns)
        writer.finish()


@pytest.mark.parametrize(
    ("oddity", "cause"),
    [
        ({"facts": "none"}, "not a Farhelm recording"),
        ({"facts": {"format": "2"}}, "format '2'"),
        ({"facts": {"vehicle": "../x"}}, "vehicle"),
        ({"facts": {"started_at": "nan"}}, "started_at"),
        ({"data": bytes(17 << 20)}, "inflates to more than 16 MiB"),
        ({"at_ns": 2**63}, "within a day"),
        ({"encoding": "cdr"}, "not JSON"),
        ({"compression": CompressionType.LZ4}, "lz4"),
        ({"use_chunking": False}, "not in chunks"),
        ({}, "no hello"),
    ],
)
def test_other_files_are_refused_by_their_cause(tmp_path, oddity, cause):
    foreign(path := tmp_path / "a.mcap", **oddity)
    with path.open("rb") as file, pytest.raises(RecordingError, match=cause):
        summarise(file)


def test_messages_that_are_not_valid_are_passed_over():
    for data in (b"[" * 100_000, b"\xff", b"[]", b'{"stamp":NaN}', b'{"cells":"*"}'):
        assert topics.item_of(topics.STATE, data) is topics.item_of(topics.TILES, data) is None
