import errno
import functools

import pytest
from tests.driving import streets
from tests.protocol import samples
from tests.recordings import files

import farhelm_protocol as wire
from farhelm_agent.agent import Agent
from farhelm_agent.black_box import BlackBox, BlackBoxSettings
from farhelm_cli import recording_options
from farhelm_protocol.recording.entries import Commanded
from farhelm_protocol.recording.writer import RecordingWriter
from farhelm_sim import lockstep

ROAD = wire.Corridor(
    id="c",
    start=samples.ORIGIN,
    segments=[wire.CorridorSegment(end=wire.Pose(x=90, y=0, yaw=0), left_m=[2, 2], right_m=[2, 2])],
)


def kept(folder):
    return [files.as_a_viewer_reads(path) for path in sorted(folder.glob("2*.mcap"))]


def test_the_stop_after_a_lost_socket_is_kept_with_what_was_applied(tmp_path, monkeypatch):
    box = BlackBox(BlackBoxSettings(tmp_path, before_s=2, after_s=4))
    monkeypatch.setattr(lockstep, "Agent", functools.partial(Agent, black_box=box))
    run = streets.set_off(ROAD)
    run.run(3)
    box.work()
    assert kept(tmp_path) == []
    run.agent.disconnect()
    lost_at, applied = run.now, {}
    for _ in range(450):
        now = run.now
        run.step()
        applied[now] = run.world.actuation.accel
    box.work()
    (rows,) = kept(tmp_path)
    (lost_s, _), (stop_s, stop) = ((at, each) for at, topic, each in rows if "incident" in topic)
    assert stop == {"kind": "minimal_risk_stop", "text": "Stopped because the operator fell silent"}
    assert (lost_s, rows[-1][0] - stop_s) == pytest.approx((2, 4), abs=0.05)
    assert rows[0][1] == "/vehicle/vehicle_hello" and rows[-1][2] == {"outcome": "incident_over"}
    assert files.on_topic([row for row in rows if row[0] == 0], "/vehicle/grid_tile")
    assert files.on_topic(rows, "/command/presence")[0]["operator"] == "Scripted operator"
    speeds = [each["speed_mps"] for each in files.on_topic(rows, "/vehicle/state")]
    assert max(speeds) > 3 and speeds[-1] < 0.1
    ticks = [each for each in files.on_topic(rows, "/vehicle/actuation") if each["stamp"] > lost_at]
    assert len(ticks) > 250 and all(each["accel_mps2"] == applied[each["stamp"]] for each in ticks)


def live_through(box, seconds, stops, tiles=False):
    for now in seconds:
        box.note(samples.tile(seed=now) if tiles else samples.state(float(now)), now)
        if now in stops:
            box.note(Commanded(samples.command(wire.EmergencyStop, id=f"s{now}"), ""), now)
        box.work()


def test_by_default_ten_seconds_are_kept_on_either_side(tmp_path):
    box = BlackBox(BlackBoxSettings(tmp_path))
    box.note(samples.vehicle_hello(), 0)
    live_through(box, range(100), stops={30, 35, 70})
    stamps = [
        [each["stamp"] for each in files.on_topic(r, "/vehicle/state")] for r in kept(tmp_path)
    ]
    # Each opens with the state that was in force as it began.
    assert sorted(stamps) == [list(range(19, 46)), list(range(59, 81))]


def test_the_folder_stays_within_its_bound_through_an_endless_incident(tmp_path):
    (tmp_path / "notes.mcap").write_bytes(bytes(200_000))
    with BlackBox(BlackBoxSettings(tmp_path, max_bytes=100_000)) as box:
        pass
    box.note(samples.vehicle_hello(), 0)
    live_through(box, range(200), stops=range(0, 180, 5), tiles=True)
    assert 50_000 < sum(path.stat().st_size for path in tmp_path.glob("2*")) < 110_000
    assert len(kept(tmp_path)) > 3 and (tmp_path / "notes.mcap").exists()


def test_a_full_disk_costs_one_file_which_the_next_start_repairs(tmp_path, monkeypatch, caplog):
    def no_room(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    box = BlackBox(BlackBoxSettings(tmp_path))
    box.note(samples.vehicle_hello(), 0)
    live_through(box, range(5), stops={3})
    with monkeypatch.context() as patch:
        patch.setattr(RecordingWriter, "flush", no_room)
        live_through(box, range(5, 30), stops=())
    assert "No space left" in caplog.text
    live_through(box, range(30, 33), stops={31})
    with box:
        pass
    endings = sorted(rows[-1][2]["outcome"] for rows in kept(tmp_path))
    assert endings == ["agent_stopped", "interrupted"]


def test_an_unusable_folder_is_an_error_only_if_it_was_asked_for(tmp_path, capsys):
    (taken := tmp_path / "file").touch()
    with recording_options.black_box(None, 500, default=taken) as box:
        assert box is None and "no incidents are kept" in capsys.readouterr().err
    with pytest.raises(SystemExit, match="2"):
        recording_options.black_box(taken, 500)
    assert "a file is in the way" in capsys.readouterr().err
