import math

import numpy as np
import pytest
from tests.driving.streets import STREET, YARD, box, column, comes_to_rest, mover
from tests.virtual.demonstrations import (
    AGGRESSIVE,
    FULL,
    HALL,
    demonstrate,
    gap,
    lateral_errors,
    spacing_errors,
    spacings,
    told,
    until_both_rest,
)

from farhelm_protocol import Cancel
from farhelm_sim.operators.corridor import CorridorOperator


@pytest.mark.parametrize("tracker", ["feedback", "mpc"])
def test_the_small_vehicle_keeps_line_and_spacing_from_lock_to_lock(tracker):
    run = demonstrate(AGGRESSIVE[:4], HALL, 0, tracker)
    assert until_both_rest(run)
    assert np.abs(column(run, "steer")).max() > 0.45
    assert lateral_errors(run).max() < 0.1
    assert np.abs(spacing_errors(run)).max() < 0.2
    assert gap(run) < 0.06


def test_the_two_stay_together_when_the_real_one_reaches_only_80_percent():
    run = demonstrate([(14, FULL, 0)], HALL, 0, speed_share=0.8)
    run.run(14)
    assert column(run, "speed").max() == pytest.approx(0.8)
    assert 0.7 < run.operator.vehicle.speed < 0.83
    # Left to the leash, the spacing would be three times this.
    assert spacings(run).max() < 0.8 * told(run).headway_s + 0.2


def test_a_u_turn_is_not_cut():
    run = demonstrate([(2, FULL, 0), (4.6, FULL, FULL), (2.5, FULL, 0)], rtt_ms=500)
    assert until_both_rest(run)
    assert abs(run.world.state.yaw) > 0.9 * math.pi
    assert lateral_errors(run).max() < 0.25
    assert gap(run) < 0.5


def test_a_three_point_turn_is_followed_through_both_changes_of_gear():
    script = [(3, 2, FULL), (5, -2, -FULL), (4, 2, 0)]
    run = demonstrate(script, tracker="mpc")
    assert run.run(40, lambda: run.now > 15 and gap(run) < 0.4)
    gears = np.sign(column(run, "speed"))
    assert np.count_nonzero(np.diff(gears[gears != 0])) == 2
    assert lateral_errors(run).max() < 0.35


def test_the_genetic_planner_chooses_the_way_round():
    run = demonstrate([(11, FULL, 0)], STREET + box(20, -2, 25, 1), 500)
    courses, strays = set(), []

    def watch():
        guidance = run.agent.pilot.result.request.task if run.agent.pilot.result else None
        if guidance and told(run).following:
            courses.add(told(run).following.course)
            planned = np.interp(run.world.state.x, *guidance.reference[:, 1:3].T)
            strays.append(abs(run.world.state.y - planned))
        return run.world.state.x > 32

    assert run.run(30, watch)
    assert run.world.referee.contacts == 0
    assert courses == {"trail", "detour"}
    assert column(run, "y").max() > 2
    assert max(strays) < 0.5


def test_it_stops_for_someone_who_steps_between_and_the_leash_holds():
    walker = mover("pedestrian", 0.45, (21, -1.6), (21, 7), at_x=8)
    run = demonstrate([(60, FULL, 0)], STREET + walker)
    assert run.run(20, lambda: run.world.road_users)
    assert run.world.state.x < 21 - 3.76 < run.operator.vehicle.x + 3.76
    assert comes_to_rest(run, "yielding", 10)
    assert run.run(10, lambda: run.operator.vehicle.speed < 0.3)
    assert run.world.state.x < 21 - 3.76 - 2
    assert told(run).leash_m - 2 < gap(run) <= told(run).leash_m + 0.1
    assert run.run(30, lambda: run.world.state.x > 22)
    assert run.world.referee.contacts == 0


def test_a_stall_loses_no_trail_and_the_vehicle_never_passes_what_it_has_heard():
    run = demonstrate([(4, FULL, 0), (2, FULL, 0.3), (2, FULL, -0.3), (2, FULL, 0)])
    run.run(5)
    name = run.operator.vehicle.name
    run.cut_link()
    run.run(2)
    run.cut_link(False)
    assert until_both_rest(run)
    assert run.operator.vehicle.name == name
    assert lateral_errors(run).max() < 0.2
    assert gap(run) < 0.5

    run = demonstrate([(60, FULL, 0)])
    run.run(8)
    run.cut_link()
    last_heard = run.operator.vehicle.x
    assert run.run(10, lambda: run.world.state.speed == 0)
    assert run.world.state.x < last_heard + 0.1


def test_a_cancelled_trail_stays_cancelled_though_it_is_still_being_sent():
    run = demonstrate([(60, FULL, 0)], YARD, 500)
    run.run(6)
    name = run.operator.vehicle.name
    run.console.intend(Cancel)
    assert run.run(1, lambda: told(run).ended)
    assert (told(run).trail, told(run).following) == (name, None)
    # The operator starts anew from the vehicle, which is still moving.
    assert run.run(2, lambda: told(run).following)
    assert told(run).trail != name


def test_taking_over_a_moving_vehicle_beside_an_obstacle_changes_little():
    run = demonstrate(None, STREET + box(22, -2, 27, 1), 500)
    virtual, scenario = run.operator, run.world.scenario
    run.operator = CorridorOperator(scenario.route, scenario.profile, 0)
    assert run.run(20, lambda: run.world.state.x > 13)
    run.operator, since = virtual, len(run.log.times)
    assert run.run(2, lambda: run.console.state.driving_mode == "virtual")
    assert run.run(10, lambda: run.world.state.x > 36)
    assert run.world.referee.contacts == 0
    assert column(run, "speed")[since:].min() > 3.3
    assert np.abs(np.diff(column(run, "accel")[since:])).max() / 0.02 < 1.5
    assert np.abs(np.diff(column(run, "steer")[since:])).max() / 0.02 < 0.35
