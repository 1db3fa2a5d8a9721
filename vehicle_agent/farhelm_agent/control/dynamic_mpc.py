"""Björnberg's lateral MPC (3.4): steering from the dynamic single track's error model."""

import math
from dataclasses import dataclass, replace

import numpy as np
import osqp
from scipy import linalg, sparse

from farhelm_agent.compiled import Array
from farhelm_agent.control.tracker import track
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import CURVATURE, pose_at, project, sample, turn
from farhelm_agent.planning.trajectory import Trajectory
from farhelm_agent.safety.gate import Request
from farhelm_agent.world.ego import Ego
from farhelm_protocol import VehicleProfile

OFFSET, DRIFT, HEADING_ERROR, HEADING_RATE, STEER = range(5)
"""e₁, ė₁, e₂, ė₂, and the tangent of the lagging steering angle."""
_SPEED_RATIO = 1.06
"""Programs are set up for speeds this far apart, once each."""


@dataclass(frozen=True)
class DynamicMpcSettings:
    steps: int = 16
    least_step_s: float = 0.06
    step_wheelbases: float = 0.15
    """A slow vehicle's steps are this long, so that its horizon does not shrink to nothing."""
    least_speed_mps: float = 0.6
    """The model is singular at rest, and never sees less. It goes with the root of the scale."""
    grip_mps2: float = 200.0
    """4·C_α / m: the lateral acceleration for each radian of slip. A profile gives no masses."""
    front_share: float = 0.5
    """l_f over the wheelbase. The moment of inertia is taken as m·l_f·l_r."""
    heading_weight: float = 1.0
    """q, against 1 for an offset of one wheelbase."""
    change_weight: float = 1.5
    """r, on changes of the steering beyond those that the path calls for."""
    effort_weight: float = 0.3


def error_model(
    profile: VehicleProfile, settings: DynamicMpcSettings, speed: float
) -> tuple[Array, Array]:
    """A, and the columns B and C of (3.2), divided by the mass.

    Paths here are the rear axle's, so the first row gives that one's offset.
    """
    front = settings.front_share * profile.wheelbase_m
    rear, axle = profile.wheelbase_m - front, settings.grip_mps2 / 2
    inertia, lag = front * rear, max(profile.steer_lag_s, 1e-3)
    couple, damping = axle * (rear - front), axle * (front**2 + rear**2) / (inertia * speed)
    dynamics = np.array(
        [
            [0, 1, 0, -rear, 0],
            [0, -2 * axle / speed, 2 * axle, couple / speed, axle],
            [0, 0, 0, 1, 0],
            [0, couple / (inertia * speed), -couple / inertia, -damping, front * axle / inertia],
            [0, 0, 0, 0, -1 / lag],
        ]
    )
    inputs = np.array([[0, 0, 0, 0, 1 / lag], [-rear, couple / speed - speed, 0, -damping, 0]])
    return dynamics, inputs.T


class SteeringProgram:
    """(3.1) at one speed, condensed onto the steering inputs."""

    def __init__(self, profile: VehicleProfile, settings: DynamicMpcSettings, speed: float) -> None:
        steps, wheelbase = settings.steps, profile.wheelbase_m
        self.speed = speed
        self.step_s = max(settings.least_step_s, settings.step_wheelbases * wheelbase / speed)
        dynamics, inputs = error_model(profile, settings, speed)
        held = linalg.expm(self.step_s * np.block([[dynamics, inputs], [np.zeros((2, 7))]]))[:5]

        # Each state, as a linear function of the first state, the inputs and the curvatures.
        state, errors, heading = np.eye(5, 5 + 2 * steps), [], settings.heading_weight**0.5
        for k in range(steps):
            # ė₂ is relative to the path's yaw rate, and so jumps with it.
            state[HEADING_RATE, 5 + steps + k] -= speed
            state = held[:, :5] @ state
            state[:, 5 + k] += held[:, 5]
            state[:, 5 + steps + k] += speed * held[:, 6]
            state[HEADING_RATE, 5 + steps + k] += speed
            errors += [state[OFFSET] / wheelbase, heading * state[HEADING_ERROR]]
        # What the path calls for, led by the steering's lag.
        slopes = np.asarray(np.gradient(np.eye(steps), self.step_s, axis=0))
        called_for = wheelbase * (np.eye(steps) + profile.steer_lag_s * slopes)
        beyond_path = np.hstack([np.zeros((steps, 5)), np.eye(steps), -called_for])
        residuals = np.vstack(
            [
                errors,
                settings.effort_weight**0.5 * beyond_path,
                settings.change_weight**0.5 * np.diff(beyond_path, axis=0),
            ]
        )
        forced = residuals[:, 5 : 5 + steps]
        self.hessian = forced.T @ forced
        self.gradient = forced.T @ np.delete(residuals, np.s_[5 : 5 + steps], axis=1)
        self.rows = np.vstack([np.eye(steps), np.eye(steps) - np.eye(steps, k=-1)])
        change = profile.max_steer_rate_rad_s * self.step_s
        self.bounds = np.repeat([math.tan(profile.max_steer_rad), change], steps)
        self.bounds[steps] += profile.max_steer_rate_rad_s * profile.steer_lag_s
        self._solver = osqp.OSQP()
        self._solver.setup(
            sparse.csc_matrix(np.triu(self.hessian)),
            np.zeros(steps),
            sparse.csc_matrix(self.rows),
            -self.bounds,
            self.bounds,
            eps_abs=1e-5,
            eps_rel=1e-5,
            max_iter=1000,
            adaptive_rho_interval=25,
            verbose=False,
        )

    def solve(self, state: Array, curvatures: Array) -> Array | None:
        """The steering's tangents. `state` has the plain yaw rate in place of ė₂."""
        centres = np.zeros(len(self.bounds))
        centres[len(curvatures)] = state[STEER]
        linear = self.gradient @ np.concatenate([state, curvatures])
        self._solver.update(q=linear, l=centres - self.bounds, u=centres + self.bounds)
        result = self._solver.solve(raise_error=False)
        solved = result.info.status in ("solved", "solved inaccurate")
        return np.array(result.x) if solved else None


class DynamicMpc:
    """A tracker. The pedals, standing still and any unsolved step are the feedback tracker's."""

    def __init__(self, profile: VehicleProfile, settings: DynamicMpcSettings | None = None) -> None:
        self._profile, self._settings = profile, settings or DynamicMpcSettings()
        self._slowest = self._settings.least_speed_mps * math.sqrt(scale_of(profile))
        self._programs: dict[int, SteeringProgram] = {}

    def __call__(self, trajectory: Trajectory | None, ego: Ego, on_schedule: bool) -> Request:
        request = track(self._profile, trajectory, ego, on_schedule)
        course, station = request.course, request.station
        if trajectory is None or course is None or trajectory.resting:
            return request
        program, wheelbase = self._program(abs(ego.speed)), self._profile.wheelbase_m
        _, offset = project(course, ego.x, ego.y, station, station)
        error = turn(pose_at(course, station)[2], ego.heading(request.reverse))
        # No sensor gives the slip, so the rates are those of wheels that roll true.
        steer = ego.curvature(self._profile, request.reverse) * wheelbase
        yaw_rate = program.speed * steer / wheelbase
        drift = (1 - self._settings.front_share) * wheelbase * yaw_rate + program.speed * error
        ahead = program.speed * program.step_s * (np.arange(self._settings.steps) + 0.5)
        curvatures = sample(course, station + ahead, np.zeros(len(ahead)))[:, CURVATURE]
        inputs = program.solve(np.array([offset, drift, error, yaw_rate, steer]), curvatures)
        if inputs is None:
            return request
        return replace(request, steer=math.atan(inputs[0]) * (-1 if request.reverse else 1))

    def _program(self, speed: float) -> SteeringProgram:
        band = round(math.log(max(speed / self._slowest, 1.0), _SPEED_RATIO))
        if band not in self._programs:
            modelled = self._slowest * _SPEED_RATIO**band
            self._programs[band] = SteeringProgram(self._profile, self._settings, modelled)
        return self._programs[band]
