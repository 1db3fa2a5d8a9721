import math

import numpy as np
import pytest

from farhelm_agent.pilot import Pilot
from farhelm_agent.profiles import load_profile
from farhelm_agent.settings import AgentSettings, TrafficSettings
from farhelm_agent.vehicle import Lane, Track, Tracks
from farhelm_agent.world.lane_map import LaneMap
from farhelm_agent.world.perception import Perception, Sighting
from farhelm_agent.world.prediction import Predictor

ARC = np.linspace(0, math.pi, 80)


def straight(lane_id, start, end, *successors):
    x = np.array([start, end], dtype=float)
    return Lane(
        lane_id, np.column_stack([x, [1.75] * 2]), np.column_stack([x, [-1.75] * 2]), successors
    )


def left_turn(radius):
    return np.column_stack([radius * np.sin(ARC), 30 - radius * np.cos(ARC)])


FORK = LaneMap(
    [
        straight(1, -50, 0, 2, 3),
        straight(2, 0, 200),
        Lane(3, left_turn(28.25), left_turn(31.75), ()),
    ]
)


def predict(*scans, now=0.0):
    perception = Perception(TrafficSettings())
    for stamp, tracks in scans:
        perception.update(None, Tracks(stamp, tuple(tracks)), stamp)
    return Predictor(FORK, TrafficSettings(), 0.2).predict(perception.sightings.values(), None, now)


def car(x, y=0.0, yaw=0.0, speed=5.0):
    return Track(1, "car", x, y, yaw, speed, 4.5, 1.8)


def test_a_car_keeps_its_speed_and_offset_along_each_branch():
    (prediction,) = predict((0.0, [car(-10, -0.5)]))
    ahead, turning = sorted(prediction.manoeuvres, key=lambda motion: motion[-1, 2])
    assert ahead[-1, 1:3] == pytest.approx((50, -0.5), abs=0.05)
    angle = 50 / 30.5
    assert turning[-1, 1:3] == pytest.approx(
        (30.5 * math.sin(angle), 30 - 30.5 * math.cos(angle)), abs=0.4
    )


@pytest.mark.parametrize(
    "track",
    [car(-10, 0, math.pi / 2), car(-10, 20), Track(1, "pedestrian", -10, 0, 0.3, 1.0, 0.5, 0.5)],
    ids=["across the lane", "off the map", "on foot"],
)
def test_where_the_road_does_not_fit_it_goes_straight_on(track):
    ((motion,),) = (each.manoeuvres for each in predict((0.0, [track])))
    reach = 12 * track.speed
    expected = track.x + reach * math.cos(track.yaw), track.y + reach * math.sin(track.yaw)
    assert motion[-1, 1:3] == pytest.approx(expected)


def test_a_hidden_car_is_expected_to_carry_on_and_is_then_forgotten():
    (hidden,) = predict((0.0, [car(-40)]), (3.0, []), now=3.0)
    assert hidden.manoeuvres[0][0, 1] == pytest.approx(-25)
    assert not hidden.in_sight
    assert predict((0.0, [car(-40)]), (6.0, []), now=6.0) == []


def test_a_car_that_just_stopped_is_queueing_and_one_never_seen_moving_is_parked():
    assert predict((0.0, [car(-10, speed=0)]))[0].parked
    assert not predict((0.0, [car(-10)]), (3.0, [car(-5, speed=0)]), now=3.0)[0].parked


@pytest.mark.parametrize(("scale", "beside"), [(1.0, True), (0.125, False)])
def test_what_counts_as_beside_the_way_shrinks_with_the_vehicle(scale, beside):
    predictor, way = Predictor(LaneMap(()), TrafficSettings(), 0.2, scale), np.zeros((2, 5))
    way[1, :2] = 50
    (prediction,) = predictor.predict([Sighting(car(10, 3), 0.0, 0.0)], way, 0.0)
    assert prediction.along_reference == beside


@pytest.mark.parametrize(("profile", "standing"), [("car", True), ("svea", False)])
def test_a_crawl_is_noise_beside_a_car_and_motion_beside_a_model(profile, standing):
    perception = Pilot(load_profile(profile), AgentSettings(), FORK).perception
    perception.update(None, Tracks(0.0, (car(3.0, speed=0.2),)), 0.0)
    assert perception.sightings[1].standing == standing


def watched(true_mps, reported_mps, seconds):
    """Each sighting of someone who heads north, through a tracker's noise."""
    perception, random = Perception(TrafficSettings()), np.random.default_rng(1)
    for stamp in np.arange(0, seconds, 0.1):
        east, north, faster = random.normal(0, (0.05, 0.05, 0.1))
        y, speed = north + true_mps * stamp, reported_mps + faster
        track = Track(1, "pedestrian", east, y, math.pi / 2, speed, 0.5, 0.5)
        # A tracker may list one twice.
        perception.update(None, Tracks(stamp, (track, track)), stamp)
        yield perception.sightings[1]


@pytest.mark.parametrize("speed", [0.12, 0.2, -0.2, 0.3])
def test_someone_who_creeps_is_predicted_to_go_on(speed):
    for sighting in list(watched(speed, speed, 20))[50:]:
        assert not sighting.standing
        assert sighting.track.speed * math.sin(sighting.track.yaw) == pytest.approx(speed, abs=0.05)


@pytest.mark.parametrize(("true_mps", "reported_mps"), [(0, 0), (0, 0.1), (0.1, 0)])
def test_noise_a_bias_or_a_shifting_outline_is_no_creeping(true_mps, reported_mps):
    assert not any(each.creep.evident for each in watched(true_mps, reported_mps, 120))
