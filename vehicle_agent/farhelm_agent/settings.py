"""Every tunable number of the agent.

Lengths marked "scaled" suit a car, and shrink or grow with the vehicle's length.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal, get_args

from farhelm_protocol.messages.base import Mode

CONTROL_PERIOD_S = 0.02
PLANNING_PERIOD_S = 0.1

SolverName = Literal["daqp", "osqp"]


@dataclass(frozen=True)
class SafetySettings:
    operator_silence_s: float = 3.0
    """How long the vehicle carries on without a fresh sign of the operator."""
    max_command_age_s: float = 3.0
    """Commands given on an older view than this are not acted on."""
    max_pose_age_s: float = 0.25
    max_perception_age_s: float = 0.6
    """For the grid and the tracks."""
    max_plan_age_s: float = 0.7
    max_call_s: float = 0.25
    """How long a vehicle class may take to sense or to actuate."""
    comfortable_stop_mps2: float = 1.5
    fault_stop_share: float = 0.6
    """The share of full braking used when a sensor or the planner fails."""
    margin_m: float = 0.08
    """What the gate keeps clear round the body. Scaled."""
    reaction_s: float = 0.06
    """How long the gate assumes that a command stays in force."""
    brake_reserve: float = 1.25
    """The gate expects brakes that are weaker and slower than the profile's by this factor."""
    track_horizon_s: float = 0.5
    """How far the gate extrapolates a road user in a straight line."""


@dataclass(frozen=True)
class PathSettings:
    horizon_m: float = 45.0
    """Scaled."""
    spacing_m: float = 0.75
    """Between waypoints. Scaled."""
    margin_m: float = 0.18
    """A path that comes closer than this to an obstacle collides. Scaled."""
    influence_m: float = 0.7
    """ε of the obstacle cost: nearer obstacles push the path away. Scaled."""
    standoff_m: float = 6.0
    """How far short of a closed way to stop, to keep room for steering round. Scaled."""
    curvature_share: float = 0.85
    """The share of full lock that a path may use freely; the rest is for corrections."""
    obstacle_weight: float = 50.0
    smoothness_weight: float = 250.0
    """On curvature. Its fourth root is roughly the length in metres over which a path blends."""
    steering_weight: float = 1200.0
    """On the change of curvature between waypoints."""
    curvature_weight: float = 1e5
    end_weight: float = 15.0
    """How much harder the reference pulls at the end pose than along the way."""
    iterations: int = 12
    domain_iterations: int = 60


@dataclass(frozen=True)
class TrajectorySettings:
    steps: int = 30
    step_s: float = 0.2
    solver: SolverName = "daqp"
    """The other solver takes over when this one fails."""
    cruise_accel_mps2: float = 1.2
    cruise_decel_mps2: float = 1.1
    slowing_mps2: float = 1.4
    """Down to a speed that is lower than the present one."""
    comfort_accel_mps2: float = 2.0
    """The comfort limit on speeding up, slowing down and cornering."""
    comfort_jerk_mps3: float = 2.5
    lateral_accel_mps2: float = 1.5
    comfort_headway_s: float = 2.0
    safe_headway_s: float = 1.0
    comfort_gap_m: float = 2.5
    """To a road user, at any speed. Scaled."""
    safe_gap_m: float = 1.0
    """Scaled."""
    obstacle_gap_m: float = 0.4
    """To a standing obstacle or to unseen space. Scaled."""
    arrival_m: float = 0.45
    """The vehicle does not set off for less than this. Scaled."""


@dataclass(frozen=True)
class TrafficSettings:
    prediction_s: float = 12.0
    memory_s: float = 5.0
    """How long a road user that has gone out of sight is still expected."""
    queueing_s: float = 10.0
    """A vehicle that stood for less than this is waited for, not driven round."""
    pulling_away_s: float = 5.0
    """For this long after it has set off, the path does not cut in ahead of a vehicle."""
    margin_m: float = 0.5
    """Passing a road user closer than this is a conflict. Scaled."""
    pedestrian_comfort_m: float = 1.5
    """The room that a pedestrian or cyclist gets where there is room. Scaled."""
    go_first_s: float = 2.0
    """The lead needed to pass a place ahead of a road user."""
    follow_after_s: float = 0.6
    """How long a place stays taken after a road user has left it."""


@dataclass(frozen=True)
class DirectSettings:
    speed_limit_mps: float = 50 / 3.6
    """Until the operator sets another."""
    brake_after_s: float = 0.3
    """Without a command for this long the vehicle brakes, and resumes when they return."""
    latch_after_s: float = 1.0
    max_loop_age_s: float = 1.5
    full_speed_age_s: float = 0.2
    """An older loop lowers the speed limit in proportion."""
    stop_mps2: float = 3.0
    """The braking along the free corridor."""
    accel_mps2: float = 1.7
    decel_mps2: float = 1.8
    """How the cruise control likes to slow for what lies on the arc."""
    lateral_accel_mps2: float = 2.5
    """At full stick."""
    reserve_s: float = 0.7
    """How much earlier than that it begins, because the arc keeps changing."""
    traffic_reserve_s: float = 1.3
    """The same for a road user's way."""
    foresight_s: float = 0.8
    """How long the cruise control expects a movement of the steering to go on."""
    blend_s: float = 0.8
    """How long the steering takes to pass from another mode to the stick."""


@dataclass(frozen=True)
class AgentSettings:
    modes: tuple[Mode, ...] = get_args(Mode)
    """Those that operators are offered."""
    planner: str = "chomp"
    learned_weights: Path | None = None
    """For the learned planner, from `farhelm train`. None means those in the package."""
    tracker: str = "feedback"
    speed_limit_mps: float = 15 / 3.6
    """Until the operator sets another."""
    safety: SafetySettings = field(default_factory=SafetySettings)
    path: PathSettings = field(default_factory=PathSettings)
    trajectory: TrajectorySettings = field(default_factory=TrajectorySettings)
    traffic: TrafficSettings = field(default_factory=TrafficSettings)
    direct: DirectSettings = field(default_factory=DirectSettings)

    @property
    def prediction_steps(self) -> int:
        return round(self.traffic.prediction_s / self.trajectory.step_s) + 1
