"""The goal mode's tunable numbers. Lengths suit a car, and scale with the vehicle's length."""

import math
from dataclasses import dataclass, field


@dataclass(frozen=True)
class PolygonSettings:
    sectors: int = 180
    refinements: int = 3
    """τ: how often new viewpoints are chosen."""
    clearance_m: float = 7.0
    """γ: the least distance between viewpoints."""
    expansion_m: float = 20.0
    """ξ: how far a viewpoint sees."""
    viewpoints: int = 6
    """The most that one refinement adds."""
    cell_m: float = 0.45
    """Of the raster on which viewpoints are chosen, and of its Voronoi field."""


@dataclass(frozen=True)
class Attempt:
    """One run of the search. They are tried in order, each from both ends."""

    margin_m: float
    step_m: float
    """The length of a move. Cells are a third of it."""
    greed: float
    """The weight on the estimate."""
    expansions: int
    shunts: bool = True
    """If not, it runs from the start alone, and a way that backs up and then goes on is dropped.
    Long moves are quick, but would shunt through a gap that short ones drive through."""
    cell_share: float = 1.0
    """The side of the estimate's cells, as a share of a move."""
    pull: float = 0.8
    """How strongly the estimate spreads towards the search's origin. Up to 0.8 it is exact; tolls
    are nearly everywhere, so somewhat more seldom changes it."""
    halvings: int = 2
    """A move that meets an obstacle may be cut to 2^−halvings of its length, and its cell too."""
    finer: int = 0
    """How often that cell is halved again."""
    refine_range_m: float = 3.0
    """Moves are cut only this near to where the search begins."""
    turning: float = 0.0
    """The weight on the arc still to be turned through. Between walls a turn takes more moves than
    the curves expect, and without this the search would put it off."""
    steering_shares: tuple[float, ...] = (0.0, 0.15, -0.15, 0.45, -0.45, 1.0, -1.0)
    """Of the lock, for each move."""
    curve_every: int = 1
    """Until a way is found, curves are tried from one in so many expanded nodes."""
    curves: int = 6
    """How many curves to the goal are tried from a node, cheapest first."""
    curve_spread_m: float = 15.0
    """None is tried that is so much dearer than the cheapest."""


@dataclass(frozen=True)
class SearchSettings:
    attempts: tuple[Attempt, ...] = (
        Attempt(
            0.35,
            2.5,
            1.3,
            200,
            shunts=False,
            cell_share=0.8,
            pull=1.25,
            steering_shares=(0.0, 0.2, -0.2, 1.0, -1.0),
            curve_every=2,
            curves=3,
            curve_spread_m=7.0,
        ),
        Attempt(
            0.35,
            1.5,
            1.3,
            2000,
            halvings=1,
            steering_shares=(0.0, 0.25, -0.25, 1.0, -1.0),
            curves=3,
            curve_spread_m=7.0,
        ),
        Attempt(0.2, 1.2, 1.6, 1200),
        Attempt(0.2, 1.5, 1.6, 900, turning=1.0),
        Attempt(0.2, 1.2, 1.6, 900, turning=4.0),
        Attempt(0.12, 1.0, 2.0, 3000, halvings=3),
    )
    timed_expansions: int = 6000
    """For the search among moving road users."""
    timed_greed: float = 1.5
    timed_step_m: float = 1.5
    """At most. There a move lasts a time step, and this only sizes the cells."""
    lock_share: float = 0.88
    """The share of the tightest curvature that moves use; the rest is for corrections."""
    speed_levels: int = 4
    time_step_s: float = 0.8
    window_m: float = 18.0
    """How far the search may stray beyond the box round the start and the goal."""
    curve_range_m: float = 30.0
    """From this near, the goal is tried with Dubins and Reeds-Shepp curves."""
    speed_weight: float = 0.3
    """w_v. Costs are in metres of plain forward driving, so w_p is 1."""
    voronoi_weight: float = 1.0
    """w_o."""
    voronoi_alpha_m: float = 1000.0
    voronoi_reach_m: float = 4.0
    """d_max."""
    lane_weight: float = 2.0
    """For being `lane_reach_m` or more from the middle of a lane that runs the vehicle's way."""
    lane_reach_m: float = 3.0
    unseen_weight: float = 1.0
    """For ground that is neither seen nor a lane."""
    reverse_weight: float = 0.5
    reversal_m: float = 5.0
    steering_m: float = 0.6
    """For turning the wheels from straight to full lock."""
    road_user_margin_m: float = 0.7
    person_margin_m: float = 1.1
    """For pedestrians and cyclists."""
    road_user_slack_s: float = 1.0
    """How much earlier or later than predicted a road user may come."""


@dataclass(frozen=True)
class ControlSettings:
    jerk_weight: float = 0.3
    """w₀."""
    steering_weight: float = 6.0
    """w₁."""
    speed_weight: float = 0.5
    """w₂."""
    goal_weight: float = 2.5
    """w₃."""
    goal_heading_weight: float = 20.0
    straight_wheels_weight: float = 3.0
    """On the steering angle at the end."""
    line_weight: float = 2.0
    """On the offset from the search's line, which has chosen the lane and the side to pass on."""
    heading_weight: float = 0.0
    time_weight: float = 0.2
    limit_share: float = 0.96
    """Of the vehicle's limits, as they are only imposed at the nodes."""
    node_s: float = 0.4
    max_nodes: int = 90
    margin_m: float = 0.3
    """What is kept clear, or as much of it as the search's line had."""
    rounds: int = 4
    """How often a leg's obstacles are looked up anew round the last solution."""
    iterations: int = 8
    """Of the SQP, in each round."""


@dataclass(frozen=True)
class GoalSettings:
    polygon: PolygonSettings = field(default_factory=PolygonSettings)
    search: SearchSettings = field(default_factory=SearchSettings)
    control: ControlSettings = field(default_factory=ControlSettings)
    horizon: ControlSettings = ControlSettings(
        steering_weight=3.0,
        speed_weight=10.0,
        goal_weight=100.0,
        goal_heading_weight=800.0,
        straight_wheels_weight=0.0,
        line_weight=100.0,
        heading_weight=500.0,
        time_weight=0.0,
        max_nodes=15,
        iterations=3,
    )
    """In receding horizon the leg is smooth already, and the whole body must keep to it."""
    range_m: float = 80.0
    """A goal that is further from the vehicle is refused."""
    leeway_m: float = 5.0
    """A new plan that strays further from the confirmed one needs confirming."""
    lookahead_m: float = 36.0
    """How much of the way is checked against the grid in each cycle."""
    stop_margin_m: float = 0.06
    """The vehicle stops short of a place with less room than this."""
    arrival_m: float = 0.1
    """The vehicle does not set off for less."""
    astray_m: float = 0.4
    """This far off its line, the vehicle plans anew."""
    lead_in_s: float = 1.0
    """A moving vehicle keeps to its present course for this long while a search runs."""
    replan_period_s: float = 1.0
    held_up_speed_weight: float = 4.0
    """Takes the place of w_v when a road user holds the vehicle up, so that it is passed."""


PARKING = GoalSettings(
    search=SearchSettings(
        attempts=(
            Attempt(0.15, 1.5, 1.8, 3000, steering_shares=(0.0, 0.4, -0.4, 1.0, -1.0)),
            Attempt(0.06, 1.0, 2.5, 8000, halvings=3),
            Attempt(0.02, 0.8, 2.5, 100_000, halvings=4, finer=2),
            Attempt(0.01, 0.5, 3.0, 200_000, halvings=4, finer=1, refine_range_m=math.inf),
        ),
        lock_share=0.99,
        curve_range_m=16.0,
    ),
    control=ControlSettings(margin_m=0.15, steering_weight=2.0, max_nodes=240),
)
"""For exact polygons and an exact pose, which need no room for noise."""
