"""Recording on real sockets, files and processes."""

import contextlib
import errno
import os
import subprocess
import sys
import time

import msgpack
from tests.protocol import samples
from tests.recordings import files, live
from tests.recordings.live import eventually, get, listed
from tests.server.nats_server import NatsServer

import farhelm_protocol as wire
from farhelm_protocol.recording.entries import Incident
from farhelm_protocol.recording.reader import Recording
from farhelm_protocol.recording.writer import RecordingWriter
from farhelm_server.recordings import routes, scribe, shared
from farhelm_server.recordings.library import INDEX_NAME, Library
from farhelm_server.recordings.settings import RecordingSettings

TOWER = """
import sys
from farhelm_server.serve import TowerServer
from farhelm_server.settings import TowerSettings
server = TowerServer(TowerSettings(data_dir=sys.argv[1], nats_url=sys.argv[2]), port=0)
server.run(lambda: print(server.url, flush=True))
"""


@contextlib.contextmanager
def tower_process(folder, nats_url):
    command = [sys.executable, "-c", TOWER, folder, nats_url]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as process:
        try:
            yield process, process.stdout.readline().strip()
        finally:
            process.kill()


def frames(url, drive, **query):
    rows = msgpack.Unpacker()
    rows.feed(get(url, f"/{drive['id']}/frames", **query).content)
    return [(at_s, wire.decode(frame)) for at_s, kind, frame in rows if kind == "telemetry"]


def test_a_killed_towers_drive_opens_there_and_on_any_other_tower(tmp_path, monkeypatch):
    monkeypatch.setattr(shared, "SILENT_S", 1.0)
    (doomed := tmp_path / "doomed").mkdir()
    with NatsServer(tmp_path / "nats") as nats, live.tower(tmp_path / "other", nats.url) as other:
        with tower_process(doomed, nats.url) as (process, url), live.Driving(url) as driving:
            (drive,) = eventually(lambda: listed(other.url))
            early = frames(other.url, drive, seconds=30)
            eventually(lambda: len(frames(other.url, drive, seconds=30)) > len(early) + 15)
            last_relayed = driving.heard[wire.VehicleState].stamp
            process.kill()
        (path,) = doomed.glob("recordings/*.mcap")
        states = [each for _, each in Recording(path).entries() if type(each) is wire.VehicleState]
        assert states[-1].stamp > last_relayed - 1.0

        eventually(lambda: listed(other.url)[0]["outcome"] == "interrupted")
        rows = live.downloaded(other.url, drive, tmp_path)
        stamps = [each["stamp"] for each in files.on_topic(rows, "/vehicle/state")]
        assert len(stamps) > 5 and stamps == [each.stamp for each in states[: len(stamps)]]

        with live.tower(doomed, nats.url):
            eventually(lambda: other.services.recordings.shared.copies[drive["id"]].whole)
        repaired = files.as_a_viewer_reads(path)
        assert len(files.on_topic(repaired, "/vehicle/state")) == len(states)
        assert live.downloaded(other.url, drive, tmp_path) == repaired
        assert listed(other.url)[0]["operators"] == [live.OPERATOR]


def test_the_copies_in_nats_keep_to_their_bound(tmp_path):
    starts = [files.HEADING.model_copy(update={"started_at": 1e9 + n}) for n in range(3)]
    entries = files.straight_drive()
    drives = [files.write(tmp_path / "a", entries, at, flush_s=9).read_bytes() for at in starts]
    bound = {"shared_bytes": round(2.5 * len(drives[0]))}
    with (
        NatsServer(tmp_path / "nats") as nats,
        live.tower(tmp_path / "1", nats.url, **bound) as one,
    ):
        ids = [live.upload(one.url, each).json()["id"] for each in drives]
        size = listed(one.url)[0]["size_bytes"]
        newest = ids[-(bound["shared_bytes"] // size) :]
        copies = one.services.recordings.shared.copies
        eventually(
            lambda: sorted(key for key, each in dict(copies).items() if each.whole) == newest
        )
        assert len(newest) < len(listed(one.url)) == 3


def test_a_drive_is_whole_on_other_towers_after_nats_has_died_in_its_course(tmp_path):
    with NatsServer(tmp_path / "nats") as nats, live.tower(tmp_path / "2", nats.url) as other:
        copies = other.services.recordings.shared.copies
        with live.tower(tmp_path / "1", nats.url) as one, live.Driving(one.url):
            (drive,) = eventually(lambda: listed(other.url))
            nats.kill()
            assert get(other.url, f"/{drive['id']}").status_code == 503
            assert frames(one.url, drive)
            nats.start()
            before = copies[drive["id"]].published_bytes
            eventually(lambda: listed(other.url)[0]["size_bytes"] > before + 2000)
        eventually(lambda: listed(other.url)[0]["outcome"] != "recording")
        original = tmp_path / "1" / "recordings" / f"{drive['id']}.mcap"
        assert get(other.url, f"/{drive['id']}/mcap").content == original.read_bytes()


def test_a_full_disk_raises_an_alert_stops_no_driving_and_heals(tmp_path, monkeypatch):
    def alerts():
        return [each.text for each in driving.heard[wire.Fleet].alerts]

    def no_room(*_, **__):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    with live.tower(tmp_path, retry_s=0.4) as tower, live.Driving(tower.url) as driving:
        eventually(lambda: listed(tower.url))
        with monkeypatch.context() as patch:
            patch.setattr(RecordingWriter, "flush", no_room)
            assert eventually(alerts) == ["Drives are not being recorded: no space left on device."]
            usage = scribe.shutil.disk_usage(tmp_path)
            patch.setattr(scribe.shutil, "disk_usage", lambda _: usage._replace(free=5))
            eventually(lambda: alerts() == ["Drives are not being recorded: the disk is full."])
            since = time.monotonic()
            eventually(lambda: driving.heard[wire.VehicleState].stamp > since)
            assert driving.heard[wire.Lease].yours
        eventually(lambda: not alerts())
        later, earlier = eventually(lambda: len(found := listed(tower.url)) == 2 and found)
        assert (earlier["outcome"], later["outcome"]) == ("interrupted", "recording")
        for drive in (earlier, later):
            assert files.on_topic(live.downloaded(tower.url, drive, tmp_path), "/vehicle/grid_tile")


def test_a_long_drive_goes_on_in_files_that_each_stand_alone(tmp_path):
    with live.tower(tmp_path, max_file_s=0.2) as tower, live.Driving(tower.url):
        eventually(lambda: len(listed(tower.url)) >= 2)
    parts = [files.as_a_viewer_reads(path) for path in tmp_path.glob("recordings/*.mcap")]
    assert sorted({rows[-1][2]["outcome"] for rows in parts}) == ["continued", "tower_stopped"]
    assert all(files.on_topic(rows, "/vehicle/grid_tile") for rows in parts)


def test_files_are_uploaded_found_and_played(tmp_path, monkeypatch):
    entries = [*files.straight_drive(20), (20, Incident(kind="contact", text="<i>Ouch"))]
    eventful = files.write(tmp_path / "a", entries, finish=False).read_bytes()
    heading = files.HEADING.model_copy(update={"vehicle": "van", "started_at": 5.0})
    calm = files.write(tmp_path / "b", [(0, samples.vehicle_hello("van"))], heading).read_bytes()
    with live.tower(None) as tower:
        url, folder = tower.url, tower.services.recordings.library.folder
        drive = live.upload(url, eventful).json()
        assert (drive["distance_m"], drive["outcome"]) == (40.0, "interrupted")
        assert drive["uploaded_by"] == "anyone"
        assert live.upload(url, eventful).json() == drive
        live.upload(url, calm)
        assert [each["vehicle"] for each in listed(url)] == ["car-1", "van"]
        assert listed(url, incidents=True) == listed(url, search="CAR corridor") == [drive]
        assert listed(url, vehicle="van") == listed(url, offset=1)
        assert listed(url, search="%' OR 1=1 --") == []
        marks = get(url, f"/{drive['id']}").json()["marks"]
        assert marks == [{"at_s": 20.0, "kind": "contact", "text": "<i>Ouch"}]
        assert frames(url, drive, from_s=15, seconds=1) == entries[151:161]
        assert frames(url, drive, from_s=15, seconds=1, lead_in=True)[0] == entries[0]

        assert live.upload(url, b"PK").json() == {"detail": "This is not an MCAP file."}
        assert live.upload(url, b"").status_code == 422
        monkeypatch.setattr(routes, "MAX_UPLOAD_BYTES", 1000)
        assert live.upload(url, calm).status_code == 413
        assert live.upload(url, iter([calm])).status_code == 413
        for name in ("index-v1.sqlite", "..%2Ftower.sqlite", "20240101-000000-00000000"):
            assert get(url, f"/{name}/mcap").status_code == 404
        assert get(url, f"/{drive['id']}/frames", from_s="nan").status_code == 422
        assert list(folder.glob("scratch/*")) == []
    assert not folder.exists()


def test_retention_deletes_the_oldest_and_the_index_can_be_lost(tmp_path):
    def opened(**settings):
        library = Library(tmp_path, RecordingSettings(**settings))
        for each in (strays := library.load()):
            library.adopt(each)
        return library, len(strays)

    ids = [f"2024010{n}-000000-00000000" for n in range(1, 6)]
    for days_old, each in enumerate(reversed(ids)):
        path = files.write(tmp_path / f"{each}.mcap", files.straight_drive(1))
        os.utime(path, (0, time.time() - days_old * 86_400))
    (tmp_path / "mine.mcap").write_bytes(b"not the tower's")
    library, scanned = opened(keep_days=3.5)
    library.trim(0)
    assert (sorted(library.drives), scanned) == (ids[1:], 5)
    library, scanned = opened(keep_bytes=3 * path_size(tmp_path, ids[-1]))
    library.trim(open_bytes=1)
    assert (sorted(library.drives), scanned) == (ids[3:], 0)
    assert sorted(each.stem for each in tmp_path.glob("*.mcap")) == [*ids[3:], "mine"]
    (tmp_path / INDEX_NAME).write_bytes(b"damaged" * 100)
    assert opened()[0].drives == library.drives


def path_size(folder, drive_id):
    return (folder / f"{drive_id}.mcap").stat().st_size
