"""The queue of calls for help, the fleet's places, and the metrics."""

import math

import pyproj
import pytest
from prometheus_client.parser import text_string_to_metric_families
from tests.protocol import samples
from tests.server.rig import Rig

import farhelm_protocol as wire
from farhelm_agent.geography import tie_point, utm_zone
from farhelm_server.core.views.whereabouts import whereabouts
from farhelm_server.metrics import Metrics, Tally


def call(urgency="normal", id="call-1", reason="Blocked", **fields):
    return wire.Help(request=wire.HelpRequest(id=id, reason=reason, urgency=urgency, **fields))


def queue_of(operator):
    return [(each.vehicle, round(each.waited_s)) for each in operator.last(wire.Fleet).queue]


def test_calls_queue_by_urgency_and_then_by_waiting_time():
    rig = Rig()
    ada, cars = rig.viewer(), {}
    for name, urgency in [("d", "low"), ("c", "normal"), ("b", "normal"), ("a", "high")]:
        cars[name] = rig.vehicle(name)
        cars[name].send(call(urgency))
        rig.run(6)
    assert queue_of(ada) == [("a", 6), ("c", 18), ("b", 12), ("d", 24)]
    cars["d"].send(call("high", reason="Now on the rails"))
    cars["c"].send(wire.Help())
    cars["b"].send(call(id="call-2"))
    rig.run(0.02)
    assert queue_of(ada) == [("d", 24), ("a", 6), ("b", 0)]


def test_a_call_outlasts_its_link_but_not_its_boot_and_is_forgotten_with_its_vehicle():
    rig = Rig(forget_after_s=5)
    ada, car, other = rig.viewer(), rig.vehicle(), rig.vehicle("car-2")
    car.send(call(waited_s=60))
    other.send(call())
    car.hang_up(), other.hang_up()
    rig.run(3)
    assert queue_of(ada) == [("car-1", 63), ("car-2", 3)]
    rig.vehicle(boot="boot-2")
    rig.run(3)
    assert queue_of(ada) == []


@pytest.mark.parametrize("accepted", [True, False])
def test_a_hand_back_ends_the_lease_once_the_vehicle_accepts_it(accepted):
    rig = Rig()
    car, ada = rig.vehicle(), rig.driver()
    intent = ada.intend(wire.HandBack)
    assert ada.last(wire.Lease).yours
    refusal = None if accepted else wire.Reason(code="still_moving", text="")
    car.send(wire.IntentResult(id=intent.id, refusal=refusal))
    assert ada.last(wire.Lease).yours != accepted


def test_the_largest_fleet_with_the_longest_texts_is_listed_whole():
    rig, names = Rig(), [f"{number:064}" for number in range(256)]
    for name in names:
        car = rig.vehicle(name)
        car.send(samples.state(), wire.Mission(title="🚗" * 80, problem=""))
        car.send(call(id=name, reason="🚧" * 400))
        car.frozen = True
    ada = rig.viewer()
    rig.run(0.8, step_s=rig.tower.poll_interval_s)
    fleet = ada.last(wire.Fleet)
    assert [each.vehicle for each in fleet.vehicles] == names
    assert [each.reason for each in fleet.queue] == ["🚧" * 20] * 256


def test_every_operator_gets_the_fleet_though_there_is_news_in_every_poll():
    rig = Rig()
    car, operators = rig.vehicle(), [rig.viewer(f"op{n}", "none") for n in range(9)]
    for step in range(5):
        car.send(wire.Mission(title=f"Step {step}", problem=""))
        rig.run(0.02)
    assert all(each.summary().mission for each in operators)


@pytest.mark.parametrize(("latitude", "longitude"), [(48.1, 11.6), (-36.8, 179.99), (60.2, -149)])
def test_a_place_on_the_fleet_map_agrees_with_proj(latitude, longitude):
    zone = utm_zone(latitude, longitude)
    to_map = pyproj.Transformer.from_crs("EPSG:4326", zone.crs, always_xy=True)
    x, y = to_map.transform(longitude, latitude)
    pose = wire.Pose(x=x + 2000, y=y - 2000, yaw=2.5)
    found = whereabouts(tie_point(zone, x, y), pose)
    here = to_map.transform(pose.x, pose.y, direction="INVERSE")
    ahead = to_map.transform(pose.x + math.cos(2.5), pose.y + math.sin(2.5), direction="INVERSE")
    earth = pyproj.Geod(ellps="WGS84")
    assert earth.inv(*here, found.longitude_deg, found.latitude_deg)[2] < 2
    assert found.heading_deg == pytest.approx(earth.inv(*here, *ahead)[0] % 360, abs=0.1)


def test_prometheus_reads_the_metrics(monkeypatch):
    tally = Tally()
    rig = Rig(witnesses=[tally])
    car, ada = rig.vehicle(), rig.driver()
    car.send(call("high"), samples.state())
    ada.intend(wire.Cancel, epoch=1)
    rig.tower.alert("disk_full", "The disk is full.")
    rig.run(2)
    monkeypatch.setattr("time.monotonic", lambda: rig.now)
    families = text_string_to_metric_families(Metrics(rig.tower, tally).text().decode())
    read = {(s.name, *s.labels.values()): s.value for each in families for s in each.samples}
    assert read["farhelm_vehicles", "online"] == read["farhelm_leases",] == 1
    assert read["farhelm_help_requests", "high"] == read["farhelm_alerts", "disk_full"] == 1
    assert read["farhelm_help_wait_seconds",] == pytest.approx(2)
    assert read["farhelm_refused_commands_total", "old_epoch"] == 1
    assert read["farhelm_operator_actions_total", "claimed"] == 1
    assert read["farhelm_frames_total", "operator"] > 100
