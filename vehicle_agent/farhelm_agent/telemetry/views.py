"""The pilot's state and plans, as messages."""

import math

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import HEADING, Path, S, X, Y, points_of, pose_at, sample
from farhelm_agent.pilot import Pilot
from farhelm_agent.planning.mpc.longitudinal import ACCEL, DISTANCE, SPEED
from farhelm_agent.planning.planner import PlanResult
from farhelm_agent.planning.trajectory_planner import PlannedMotion
from farhelm_agent.vehicle import Lane
from farhelm_agent.world.ego import Ego
from farhelm_protocol import (
    LaneOutline,
    Lanes,
    Limits,
    Plan,
    PlannedTrajectory,
    Points,
    Pose,
    RoadUser,
    RoadUsers,
    VehicleState,
    pack_floats,
)
from farhelm_protocol.frames import wrap_angle
from farhelm_protocol.messages.telemetry import MAX_LANES

_PATH_STRIDE = 4
_PREDICTION_STRIDE = 5
_PREDICTION_POINTS = 7
_MAX_SHOWN_USERS = 24
_MAX_LANE_POINTS = 12_000


def state_view(pilot: Pilot, ego: Ego, now: float) -> VehicleState:
    verdict, supervisor, grid_age = (
        pilot.verdict,
        pilot.supervisor,
        now - pilot.perception.grid_stamp,
    )
    return VehicleState(
        stamp=ego.stamp,
        pose=Pose(x=ego.x, y=ego.y, yaw=ego.yaw),
        speed_mps=ego.speed,
        accel_mps2=-ego.accel if ego.reverse else ego.accel,
        steer_rad=ego.steer,
        phase=supervisor.phase,
        mode=supervisor.mode,
        speed_limit_mps=pilot.speed_limit,
        loop_age_s=supervisor.loop_age(now),
        reason=pilot.reason,
        gate_rule=verdict.rule.code if verdict and verdict.rule else None,
        hazards=verdict is not None and verdict.actuation.hazards,
        grid_age_s=grid_age if math.isfinite(grid_age) else None,
        corridor_segment=pilot.corridor.segment,
    )


def plan_view(pilot: Pilot, result: PlanResult) -> Plan:
    stamp, motion, planned = result.request.ego.stamp, result.motion, result.path
    if motion is None or planned is None or pilot.corridor.corridor is None:
        return Plan(stamp=stamp)
    rows = np.append(np.arange(0, len(motion.poses) - 1, _PATH_STRIDE), len(motion.poses) - 1)
    stations, half_width = motion.poses[rows, S], pilot.profile.width_m / 2
    right, left = (
        Points.pack(points_of(sample(planned.path, stations, motion.room[rows, side] + edge)))
        for side, edge in enumerate((-half_width, half_width))
    )
    flip = math.pi if motion.trajectory.reverse else 0.0
    blocked_at = None
    if planned.reason is not None and math.isfinite(planned.free):
        x, y, heading, _ = pose_at(planned.path, planned.free)
        blocked_at = Pose(x=x, y=y, yaw=wrap_angle(heading + flip))
    return Plan(
        stamp=stamp,
        path=Points.pack(points_of(motion.poses[rows])),
        left_bound=right if flip else left,
        right_bound=left if flip else right,
        blocked_at=blocked_at,
        trajectory=_trajectory_view(pilot, motion, flip),
    )


def _trajectory_view(pilot: Pilot, motion: PlannedMotion, flip: float) -> PlannedTrajectory:
    trajectory, profile, settings = motion.trajectory, pilot.profile, pilot.settings
    steps, sign = np.arange(len(trajectory.poses)), -1.0 if flip else 1.0
    nearest = np.argmin([wall.comfort[steps] for wall in motion.walls], axis=0)
    contact, comfort, safe = (
        np.array([getattr(wall, level) for wall in motion.walls])[nearest, steps]
        for level in ("contact", "comfort", "safe")
    )
    comfortable = settings.trajectory.comfort_accel_mps2
    slowest, fastest = sorted((-sign * profile.max_decel_mps2, sign * profile.max_accel_mps2))
    return PlannedTrajectory(
        step_s=trajectory.step_s,
        points=Points.pack(points_of(trajectory.poses)),
        yaw=pack_floats(wrap_angle(trajectory.poses[:, HEADING] + flip)),
        speed_mps=pack_floats(sign * trajectory.motion[:, SPEED]),
        accel_mps2=pack_floats(sign * trajectory.motion[:, ACCEL]),
        gap_m=pack_floats(contact - trajectory.motion[:, DISTANCE]),
        comfort_gap_m=pack_floats(contact - comfort),
        safe_gap_m=pack_floats(contact - safe),
        accel_limits=Limits(
            comfort_min=max(-comfortable, slowest),
            comfort_max=min(comfortable, fastest),
            safe_min=slowest,
            safe_max=fastest,
        ),
    )


def road_users_view(pilot: Pilot, result: PlanResult) -> RoadUsers:
    ego = result.request.ego
    heeded = {wall.road_user for wall in result.motion.walls} if result.motion else set()

    def importance(motion: Path, track_id: int) -> tuple[bool, float]:
        return track_id not in heeded, math.hypot(motion[0, X] - ego.x, motion[0, Y] - ego.y)

    shown = sorted(
        result.predictions, key=lambda each: importance(each.manoeuvres[0], each.track.id)
    )
    users = []
    for prediction in shown[:_MAX_SHOWN_USERS]:
        track, (_, x, y, yaw, _) = prediction.track, prediction.manoeuvres[0][0].tolist()
        moving = [motion for motion in prediction.manoeuvres if motion[-1, S] > 0]
        users.append(
            RoadUser(
                id=int(track.id) % 2**53,
                kind=track.kind,
                pose=Pose(x=x, y=y, yaw=wrap_angle(yaw)),
                length_m=float(track.length),
                width_m=float(track.width),
                speed_mps=track.speed,
                predictions=[
                    Points.pack(points_of(motion[::_PREDICTION_STRIDE][:_PREDICTION_POINTS]))
                    for motion in moving
                ],
                yielding_to=track.id in heeded,
            )
        )
    step = _PREDICTION_STRIDE * pilot.settings.trajectory.step_s
    return RoadUsers(stamp=ego.stamp, prediction_step_s=step, users=users)


def lanes_view(pilot: Pilot, lanes: list[Lane]) -> Lanes:
    """As many as fit into one frame, taken from the front."""
    tolerance = 0.05 * scale_of(pilot.profile)

    def simplified(points: Array) -> Array:
        line = shapely.simplify(shapely.LineString(points), tolerance, preserve_topology=False)
        return np.asarray(shapely.get_coordinates(line)[:2000])

    outlines, total = [], 0
    for lane in lanes[:MAX_LANES]:
        left, right = simplified(lane.left), simplified(lane.right)
        total += len(left) + len(right)
        if total > _MAX_LANE_POINTS:
            break
        outlines.append(LaneOutline(left=Points.pack(left), right=Points.pack(right)))
    return Lanes(lanes=outlines)
