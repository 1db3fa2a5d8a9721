"""The Bertha planner's tunable numbers. All suit a car, and are scaled with the vehicle."""

from dataclasses import dataclass, field

from farhelm_agent.planning.sqp.solver import SqpSettings


@dataclass(frozen=True)
class Weights:
    """Of the squares in the integrand of equation (1)."""

    offset: float = 1.0
    speed: float = 10.0
    """On the velocity's error."""
    way_drift: float = 0.5
    """On the way's velocity across the corridor. Far lower, or it would rather stop than swerve."""
    alignment: float = 5.0
    """On the heading's error against the way, which keeps a creeping vehicle on it."""
    accel: float = 0.3
    jerk: float = 0.3
    yaw_rate: float = 10.0
    steering: float = 30.0
    """On the rate of curvature, which no other term sees at a standstill."""
    crowding: float = 12.0
    """On each circle's shortfall from the comfortable distance."""


@dataclass(frozen=True)
class BerthaSettings:
    steps: int = 25
    step_s: float = 0.4
    """Between support points."""
    nominal_speed_mps: float = 15 / 3.6
    """The way is planned for at least this speed, so that a slow vehicle looks as far ahead."""
    weights: Weights = field(default_factory=Weights)
    faithful_pull: float = 6.0
    """On the offset weight, for a reference that is drivable as it is."""
    end_pull: float = 15.0
    """Likewise, at the end pose."""
    way_pull: float = 15.0
    """Likewise, for a trajectory that follows the way."""

    grip_share: float = 0.85
    """The friction circle's radius, as a share of full braking."""
    way_steering_share: float = 0.85
    """Of full lock and of the steering rate. The rest is left to the trajectory that follows."""
    steering_share: float = 0.97

    margin_m: float = 0.18
    """What the hulls add round an obstacle."""
    comfort_m: float = 0.42
    """Kept in addition, where there is room."""
    hull_length_m: float = 1.5
    """Along the corridor. Longer hulls would cut across the outside of a bend."""
    taper: float = 0.3
    """The slope at which the line leads round an obstacle."""
    swerve_m: float = 0.8
    """The furthest that the vehicle leaves its way to pass beside a moving road user."""

    stitch_m: float = 0.12
    """A vehicle that is further off its trajectory than this is planned for from where it is."""
    stitch_rad: float = 0.04
    stitch_mps: float = 0.15
    renew_way_s: float = 0.25
    """A way is used for this long, unless the corridor changes or something gets in it."""
    keep_last_s: float = 0.5
    """How long the last trajectory is driven on while no new one is found."""

    sqp: SqpSettings = field(
        default_factory=lambda: SqpSettings(
            iterations=5,
            feasibility=5e-3,
            optimality=2e-3,
            takes_last_step=True,
            qp_iterations=500,
        )
    )
    """For one program in one cycle. What is left undone carries over to the next cycle."""
