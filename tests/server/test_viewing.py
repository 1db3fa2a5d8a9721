"""What viewers get: the picture of one vehicle, and the fleet."""

import msgpack
import pytest
from tests.protocol import samples
from tests.server.rig import Rig

import farhelm_protocol as wire

MISSION = wire.Mission(title="Building site", problem="The lane is blocked.")


def picture(viewer):
    """All that has come since the last vehicle_hello, the fleet aside."""
    messages = [message for message in viewer.inbox if message.type != "fleet"]
    start = max(n for n, message in enumerate(messages) if message.type == "vehicle_hello")
    return messages[start:]


def test_a_late_viewer_gets_the_hello_the_lease_and_the_newest_of_each_stream():
    rig = Rig()
    rig.vehicle().send(samples.tile(seed=1), samples.tile(), samples.state(1), samples.state(2))
    lease = wire.Lease(vehicle="car-1", epoch=1)
    expected = [samples.vehicle_hello(), lease, samples.state(2), samples.tile()]
    assert picture(rig.viewer()) == expected


def test_a_viewer_may_watch_a_vehicle_before_it_connects():
    rig = Rig()
    ada = rig.viewer()
    rig.vehicle().send(MISSION)
    assert [message.type for message in picture(ada)] == ["vehicle_hello", "lease", "mission"]


def test_fields_that_the_tower_does_not_know_pass_through():
    rig = Rig()
    car, ada = rig.vehicle(), rig.driver()
    up = msgpack.packb(samples.state().model_dump() | {"battery": 0.5})
    down = msgpack.packb(samples.command(wire.Cancel, 2, id="c").model_dump() | {"why": "lunch"})
    car.send(up)
    ada.send(down)
    assert up in ada.frames
    assert down in car.frames


def test_unknown_fields_cannot_swell_the_tile_store():
    rig = Rig()
    rig.vehicle().send(msgpack.packb(samples.tile().model_dump() | {"more": bytes(200_000)}))
    assert wire.encode(samples.tile()) in rig.viewer().frames


def test_switching_vehicles_drops_what_waited_from_the_last_one_but_not_the_fleet():
    rig = Rig()
    first, second, ada = rig.vehicle(), rig.vehicle("car-2"), rig.viewer()
    second.send(MISSION)
    ada.frozen = True
    first.send(*[samples.tile(column, seed=1) for column in range(10)])
    rig.run(1)
    first.send(samples.tile(99), samples.state())
    ada.send(wire.Watch(vehicle="car-2"))
    first.send(samples.state())
    ada.frozen = False
    rig.run(0.1)
    assert [message.type for message in ada.inbox[-4:]] == [
        *("vehicle_hello", "lease", "fleet", "mission")
    ]


@pytest.mark.parametrize("same_socket", [True, False])
@pytest.mark.parametrize(("boot", "kept"), [("boot-1", [MISSION]), ("boot-2", [])])
def test_each_hello_starts_the_picture_afresh_and_a_new_boot_empties_it(boot, kept, same_socket):
    rig = Rig()
    car, ada = rig.vehicle(), rig.viewer()
    car.send(MISSION)
    if same_socket:
        car.send(samples.vehicle_hello(boot=boot))
    else:
        car.hang_up()
        rig.vehicle(boot=boot)
    assert [hello.boot for hello in ada.got(wire.VehicleHello)] == ["boot-1", boot]
    assert picture(ada)[2:] == kept


def test_a_whole_grid_may_come_in_one_burst():
    rig = Rig()
    car, ada = rig.vehicle(), rig.viewer()
    car.send(*[samples.tile(column, row) for column in range(24) for row in range(24)])
    rig.run(0.2)
    assert len(ada.got(wire.GridTile)) == 576
    assert (car.refusals(), car.close) == ([], None)


def test_a_full_tile_store_drops_the_farthest_and_replays_the_nearest_first():
    rig = Rig(max_tiles=8)
    car = rig.vehicle()
    car.send(samples.state(x=3.4 * 64 * 0.15), *[samples.tile(column) for column in range(40)])
    assert [tile.column for tile in rig.viewer().got(wire.GridTile)] == [3, 2, 4, 1, 5, 0, 6, 7]


def test_the_fleet_comes_twice_a_second_and_at_once_on_a_change():
    rig = Rig()
    car, ada = rig.vehicle(), rig.viewer(watch="elsewhere")
    rig.run(0.1)
    ada.inbox.clear()
    rig.run(5.2, streaming=car)
    assert len(ada.got(wire.Fleet)) in (10, 11)
    for phase in ("emergency_stop", "engaged"):
        car.send(samples.state(phase=phase), MISSION)
        rig.run(0.02)
        assert (ada.summary().phase, ada.summary().mission) == (phase, "Building site")


def test_the_fleet_reports_the_uplinks_rate():
    rig = Rig()
    car, ada = rig.vehicle(), rig.viewer()
    rig.run(6, streaming=car)
    offered_kbit_s = len(wire.encode(samples.state())) * 50 * 8 / 1000
    assert ada.summary().uplink_kbit_s == pytest.approx(offered_kbit_s, rel=0.03)


def test_a_vehicle_that_stays_away_is_forgotten_with_its_lease():
    rig = Rig()
    car, ada = rig.vehicle(), rig.driver()
    car.hang_up()
    rig.run(299, step_s=1)
    assert ada.summary().online is False
    rig.run(2, step_s=1)
    assert ada.summary() is None
    assert not ada.last(wire.Lease).yours
