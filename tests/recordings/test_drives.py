"""When a drive begins and ends, on the tower's real core in simulated time."""

import pytest
from tests.protocol import samples
from tests.recordings import files
from tests.server.rig import Peer, Rig

import farhelm_protocol as wire
from farhelm_server.core.tower import Tower
from farhelm_server.recordings.recorder import Recorder
from farhelm_server.recordings.scribe import Scribe
from farhelm_server.recordings.settings import RecordingSettings
from farhelm_server.settings import TowerSettings


class Scene(Rig):
    def __init__(self, folder, **changes):
        super().__init__()
        settings = RecordingSettings(patience_s=5, **changes)
        self.folder, self.scribe = folder, Scribe(settings)
        self.recorder = Recorder(settings, self.scribe)
        self.tower = Tower(TowerSettings(), witnesses=[self.recorder])
        self.scribe.start(folder)
        self.car = self.vehicle()
        self.pass_time(0.3)

    def pass_time(self, seconds, speed=0.0):
        for _ in range(round(seconds * 10)):
            if not self.car.frozen:
                phase = "engaged" if speed else "waiting"
                self.car.send(files.moving(self.now, speed=speed, phase=phase))
            self.run(0.1, step_s=0.1)
            self.recorder.tend(self.now)

    def recordings(self):
        self.recorder.end_all()
        self.scribe.stop()
        return [files.as_a_viewer_reads(self.folder / f"{each}.mcap") for each in self.scribe.takes]


@pytest.fixture
def scene(tmp_path):
    return Scene(tmp_path)


def outcomes(recordings):
    return [rows[-1][2]["outcome"] for rows in recordings]


def test_watching_records_nothing(scene):
    scene.viewer().intend(wire.Cancel)
    scene.pass_time(2)
    assert scene.recordings() == []


def test_a_drive_opens_with_the_whole_picture_and_lasts_until_the_vehicle_rests(scene):
    mission = wire.Mission(title="Site", problem="")
    scene.car.send(samples.tile(1, seed=1), samples.tile(2), samples.tile(1), mission)
    cameras = Peer(scene, "vehicle_video")
    cameras.send(wire.VideoHello(vehicle="car-1", boot="boot-1"))
    cameras.send(*(files.picture(scene.now + n, key=n in (0, 2)) for n in range(4)))
    ada = scene.driver()
    engage = ada.intend(wire.Engage, mode="corridor")
    scene.car.send(wire.IntentResult(id=engage.id))
    scene.viewer("Bo").intend(wire.Cancel)
    scene.pass_time(1, speed=2)
    ada.attending = None
    ada.send(wire.Release(vehicle="car-1"))
    scene.pass_time(2, speed=1)
    scene.pass_time(4)
    (rows,) = scene.recordings()
    opening = [row for row in rows if row[0] == 0]
    assert opening[0][1] == "/vehicle/vehicle_hello"
    assert [each["column"] for each in files.on_topic(opening, "/vehicle/grid_tile")] == [2, 1]
    assert [each["key"] for each in files.on_topic(opening, "/camera/front/h264")] == [True, False]
    assert files.on_topic(opening, "/vehicle/mission")[0]["title"] == "Site"
    assert [each.get("holder") for each in files.on_topic(rows, "/tower/lease")][-2:] == [
        "Ada",
        None,
    ]
    assert files.on_topic(rows, "/command/engage")[0]["operator"] == "Ada"
    assert files.on_topic(rows, "/vehicle/intent_result")[0]["id"] == engage.id
    (refused,) = files.on_topic(rows, "/command/cancel")
    assert refused["operator"] == "Bo" and refused["tower_refusal"]
    assert files.on_topic(rows, "/tower/link")[-1]["uplink_kbit_s"] > 0
    assert outcomes([rows]) == ["released"] and 3.7 < rows[-1][0] < 4.3


def test_a_vehicle_that_is_handed_back_is_not_followed_as_it_drives_off(scene):
    ada = scene.driver()
    scene.car.send(wire.IntentResult(id=ada.intend(wire.HandBack).id))
    scene.pass_time(4, speed=3)
    (rows,) = scene.recordings()
    assert outcomes([rows]) == ["handed_back"] and rows[-1][0] < 1.5


def test_a_watchers_stop_is_recorded_until_it_has_worked(scene):
    stop = scene.viewer("Bo").intend(wire.EmergencyStop)
    scene.pass_time(2)
    scene.car.send(wire.IntentResult(id=stop.id))
    scene.pass_time(3)
    (rows,) = scene.recordings()
    assert files.on_topic(rows, "/drive/incident")[0]["text"] == "Emergency stop by Bo"
    assert outcomes([rows]) == ["stopped"] and 2.8 < rows[-1][0] < 3.3


def test_a_drive_survives_a_short_loss_but_not_a_restart_or_a_long_loss(scene):
    scene.driver()
    for boot in ("boot-1", "boot-2"):
        scene.car.hang_up()
        scene.pass_time(3)
        scene.car = scene.vehicle(boot=boot)
        scene.pass_time(4)
    scene.car.hang_up()
    scene.pass_time(6)
    first, second = scene.recordings()
    assert outcomes([first, second]) == ["vehicle_restarted", "link_lost"]
    assert [each["kind"] for each in files.on_topic(first, "/drive/incident")] == ["link_lost"] * 2
    assert files.on_topic(second, "/vehicle/vehicle_hello")[0]["boot"] == "boot-2"


def test_a_holder_who_walks_away_ends_the_drive_and_starts_another_on_returning(scene):
    ada = scene.driver()
    ada.attending = None
    scene.pass_time(10)
    ada.attending = "car-1"
    scene.pass_time(1)
    assert outcomes(scene.recordings()) == ["abandoned", "tower_stopped"]


def test_a_drive_that_began_with_its_holders_return_ends_as_released(scene):
    ada = scene.driver()
    ada.attending = None
    scene.pass_time(10)
    ada.attending = "car-1"
    scene.pass_time(1)
    ada.send(wire.Release(vehicle="car-1"))
    scene.pass_time(2)
    assert outcomes(scene.recordings()) == ["abandoned", "released"]


def test_restarting_a_simulated_vehicle_is_no_drive_but_engaging_it_is(scene):
    def restart(boot):
        scene.car.hang_up()
        scene.car = scene.vehicle(boot=boot, scenarios=[wire.ScenarioChoice(id="a", title="A")])
        scene.pass_time(1)

    restart("boot-2")
    ada = scene.viewer()
    for boot in ("boot-3", "boot-4"):
        load = ada.intend(wire.LoadScenario, scenario="a")
        ada.send(wire.Claim(vehicle="car-1"))  # as the page does
        ada.attending = "car-1"
        scene.car.send(wire.IntentResult(id=load.id))
        scene.pass_time(0.5)
        restart(boot)
    assert scene.scribe.takes == {}
    ada.intend(wire.Engage, mode="corridor")
    scene.pass_time(1, speed=2)
    scene.pass_time(0.5)
    restart("boot-5")
    ada.send(wire.Release(vehicle="car-1"))
    scene.pass_time(2)
    (rows,) = scene.recordings()
    assert files.on_topic(rows, "/tower/lease")[0]["holder"] == "Ada"
    assert files.on_topic(rows, "/command/engage") and outcomes([rows]) == ["vehicle_restarted"]


def test_a_disk_that_falls_behind_ends_the_file_instead_of_leaving_a_hole(tmp_path):
    scene = Scene(tmp_path, max_queued_bytes=50_000)
    ada = scene.driver()
    scene.car.send(*(samples.state(float(stamp)) for stamp in range(2000, 4000)))
    assert "too slow" in scene.scribe.trouble
    assert ada.refusals() == []
    (rows,) = scene.recordings()
    stamps = [each["stamp"] for each in files.on_topic(rows, "/vehicle/state")][1:]
    assert stamps == list(range(2000, 2000 + len(stamps))) and len(stamps) < 2000
    assert outcomes([rows]) == ["interrupted"]
