"""The tunable numbers of the suggest mode. Every length suits a car, and is scaled."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TreeSettings:
    step_m: float = 2.5
    expansions: int = 1000
    sector_rad: float = 3.8
    """β of (6.1): the angle over which samples are spread."""
    nearest_sample_m: float = 8.0
    """r_min of (6.1)."""
    max_turn_rad: float = 2.6
    """No path turns further than this, which rules out U-turns."""
    curvature_share: float = 0.8
    """The share of full lock that the outer primitives use at most."""
    margin_m: float = 0.15
    bin_m: float = 0.5
    """Of the nodes this close together and headed alike, only the cheapest grows."""
    # The terms of γ, each as a share of the distance driven. Those that add up on open
    # ground must stay well under 1, or the samples no longer draw the tree outward.
    length_cost: float = 0.2
    steering_cost: float = 0.5
    """At the outer primitives."""
    off_lane_cost: float = 0.35
    """Away from the middle of every lane that runs the vehicle's way."""
    off_road_cost: float = 0.2
    """On top of that where there is no oncoming lane either, as in a lay-by."""
    closeness_cost: float = 0.5
    """At the margin of an obstacle. It ends at three margins, short of a lane beside a kerb."""
    unseen_cost: float = 0.1


@dataclass(frozen=True)
class SuggestSettings:
    tree: TreeSettings = TreeSettings()
    period_s: float = 0.4
    """From one search to the next."""
    quiet_period_s: float = 1.0
    """The same while the vehicle stands and the last search has changed nothing."""
    length_m: float = 27.5
    """How far a suggestion leads beyond what has been picked."""
    length_s: float = 4.0
    """At speed it is at least this long to drive, up to twice the length."""
    run_out_m: float = 5.0
    """How far the way must be seen to go on, so that no suggestion ends facing a kerb."""
    dead_end_gap_m: float = 2.0
    """Where the way is closed, a suggestion leads at least this near to what closes it."""
    overlap_m: float = 12.5
    """New suggestions may leave the picked path this far before its end, which may lie in a
    junction that had not come into view."""
    reaction_s: float = 2.0
    """No suggestion needs the vehicle to change its course or speed sooner than this."""
    notice_s: float = 6.0
    """How long before the vehicle would slow for the end, at least, new suggestions appear."""
    unseen_reach_m: float = 1.0
    """Off the mapped lanes, how far into unseen space a path may lead."""
    lane_reach_m: float = 2.5
    """A path further than this from a lane's middle is off that lane."""
    cluster_radius_m: float = 3.0
    """DBSCAN's ε."""
    cluster_core: int = 3
    """DBSCAN's MinPts."""
    same_way_m: float = 5.0
    """A path that ends this close to another leads the same way."""
    new_ground_m: float = 12.0
    """Ground this far from every suggestion gets one of its own."""
    better_by_m: float = 3.0
    """A suggestion keeps its shape until one is found that is this much cheaper or longer."""
    linger_s: float = 1.0
    """How long a suggestion outlives searches from a new place that do not find it again."""
    straight_rad: float = 0.55
    """A path that turns less is labelled straight."""
    memory_s: float = 10.0
    """How long an offer can be picked from once it has been replaced."""
    side_room: float = 2.5
    """In vehicle widths: how far the body may get from the picked path, as in a corridor."""
    join_offset_m: float = 1.5
    join_rad: float = 0.6
    """A vehicle that is further off a suggestion than these has left it."""
    firm_mps2: float = 2.5
    """A pick or a stop that needs more braking or cornering than this comes too late."""
