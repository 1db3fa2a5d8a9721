import numpy as np
import pytest
from scipy.integrate import solve_ivp
from tests.agent.scenes import CAR

from farhelm_agent.control.dynamic_mpc import DynamicMpcSettings, SteeringProgram, error_model
from farhelm_agent.control.spacing import SpacingControl, SpacingSettings, TopSpeed
from farhelm_agent.planning.mpc.solvers import Program, solve_daqp


def test_the_error_model_matches_a_single_track_simulated_in_the_plane():
    settings, speed, bend, steer = DynamicMpcSettings(front_share=0.4), 10.0, 0.002, 0.012
    front, rear, axle = 0.4 * 2.8, 0.6 * 2.8, settings.grip_mps2 / 2

    def plane(_, state):
        _, _, yaw, sideways, yaw_rate, wheels = state
        at_front = axle * (wheels - (sideways + front * yaw_rate) / speed)
        at_rear = -axle * (sideways - rear * yaw_rate) / speed
        velocity = (speed + 1j * (sideways - rear * yaw_rate)) * np.exp(1j * yaw)
        spin = (front * at_front - rear * at_rear) / (front * rear)
        drift, turning = at_front + at_rear - speed * yaw_rate, (steer - wheels) / CAR.steer_lag_s
        return [velocity.real, velocity.imag, yaw_rate, drift, spin, turning]

    x, y, yaw, *_ = solve_ivp(plane, (0, 1.5), np.zeros(6), rtol=1e-8, atol=1e-10).y[:, -1]
    dynamics, inputs = error_model(CAR, settings, speed)
    errors = solve_ivp(
        lambda _, e: dynamics @ e + inputs @ [steer, speed * bend],
        (0, 1.5),
        [0, 0, 0, -speed * bend, 0],
        rtol=1e-8,
        atol=1e-10,
    ).y[:, -1]
    assert errors[0] == pytest.approx(1 / bend - np.hypot(x, y - 1 / bend), rel=0.01)
    assert errors[2] == pytest.approx(yaw - np.arctan2(x, 1 / bend - y), rel=0.01)


@pytest.mark.parametrize("speed", [0.6, 4.0, 13.0])
def test_osqp_agrees_with_daqp_where_the_steering_saturates(speed):
    program = SteeringProgram(CAR, DynamicMpcSettings(), speed)
    state, curvatures = np.array([3.0, 0, 0, 0, 0]), np.full(16, -0.2)
    linear = program.gradient @ np.append(state, curvatures)
    bounds = program.bounds
    exact = solve_daqp(Program(program.hessian, linear, program.rows, -bounds, bounds))
    assert np.isclose(np.abs(program.rows @ exact), bounds).any()
    assert program.solve(state, curvatures) == pytest.approx(exact, abs=2e-3)


def follow(control, spacing, speed, seconds, ceiling, drag=0.0):
    spacings = []
    for _ in range(round(seconds / 0.02)):
        speed += 0.02 * (control.accel(spacing, speed, 3.0, ceiling, 0.02) - drag)
        spacing += 0.02 * (3.0 - speed)
        spacings.append(spacing)
    return spacings


def test_the_integral_takes_out_a_steady_drag():
    spacings = follow(SpacingControl(SpacingSettings(), 1.0), 8.4, 3.0, 80, 2.0, drag=0.3)
    assert spacings[-1] == pytest.approx(2.8 * 3.0, abs=0.02)


def test_a_long_wait_winds_nothing_up():
    waited, fresh = (SpacingControl(SpacingSettings(), 1.0) for _ in range(2))
    for _ in range(3000):
        waited.accel(20.0, 0.0, 3.0, -0.8, 0.02)
    assert follow(waited, 20.0, 0.0, 10, 1.2) == follow(fresh, 20.0, 0.0, 10, 1.2)


@pytest.mark.parametrize(("asked", "held", "top"), [(5, False, 4), (5, True, 5), (2, False, 5)])
def test_the_top_speed_shows_only_when_it_is_asked_for(asked, held, top):
    estimate = TopSpeed(SpacingSettings(catch_up_share=1.0))
    for _ in range(50):
        estimate.observe(asked, 0.8 * asked, 5.0, 0.1, held)
    assert estimate.allowed(5.0) == pytest.approx(top, abs=0.01)
