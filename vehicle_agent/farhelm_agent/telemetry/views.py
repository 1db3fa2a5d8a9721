"""The pilot's state and plans, as messages."""

import math

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import HEADING, Path, S, X, Y, points_of, sample
from farhelm_agent.modes.corridor import CorridorMode
from farhelm_agent.pilot import Pilot
from farhelm_agent.planning.cycle import PlannedMotion, PlanResult
from farhelm_agent.planning.mpc.longitudinal import ACCEL, DISTANCE, SPEED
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
from farhelm_protocol.messages.telemetry import MAX_LANES, MAX_PREDICTIONS

_PATH_STRIDE = 4
_PATH_POINTS = 32
_PREDICTION_STRIDE = 5
_PREDICTION_POINTS = 7
_MAX_SHOWN_USERS = 16
_MAX_PREDICTED_USERS = 6
_MAX_LANE_POINTS = 12_000


def state_view(pilot: Pilot, ego: Ego, now: float) -> VehicleState:
    verdict, supervisor, grid_age = (
        pilot.verdict,
        pilot.supervisor,
        now - pilot.perception.grid_stamp,
    )
    helm = pilot.helm
    return VehicleState(
        stamp=ego.stamp,
        pose=Pose(x=ego.x, y=ego.y, yaw=ego.yaw),
        speed_mps=ego.speed,
        accel_mps2=-ego.accel if ego.reverse else ego.accel,
        steer_rad=ego.steer,
        phase=supervisor.phase,
        mode=helm.selected,
        driving_mode=helm.driving.name if helm.driving else None,
        speed_limit_mps=pilot.speed_limits[helm.selected or "corridor"],
        loop_age_s=supervisor.loop_age(now),
        reason=pilot.reason,
        gate_rule=verdict.rule.code if verdict and verdict.rule else None,
        reverse=ego.reverse,
        hazards=pilot.actuation.hazards,
        indicator=pilot.actuation.indicator,
        horn=pilot.actuation.horn,
        options=pilot.options,
        grid_age_s=grid_age if math.isfinite(grid_age) else None,
        corridor_segment=helm.driving.segment if isinstance(helm.driving, CorridorMode) else None,
        notice=pilot.result.motion.notice if pilot.result and pilot.result.motion else None,
    )


def plan_view(pilot: Pilot, result: PlanResult) -> Plan:
    stamp, motion = result.request.ego.stamp, result.motion
    if motion is None or pilot.helm.driving is None:
        return Plan(stamp=stamp)
    path, flip = motion.path, math.pi if motion.trajectory.reverse else 0.0
    stride = max(_PATH_STRIDE, len(path) // _PATH_POINTS)
    rows = np.append(np.arange(0, len(path) - 1, stride), len(path) - 1)
    right = left = blocked_at = None
    if motion.room is not None:
        half_width = pilot.profile.width_m / 2
        right, left = (
            Points.pack(points_of(sample(path, path[rows, S], motion.room[rows, side] + edge)))
            for side, edge in enumerate((-half_width, half_width))
        )
    if motion.blocked:
        _, x, y, heading, _ = path[-1].tolist()
        blocked_at = Pose(x=x, y=y, yaw=wrap_angle(heading + flip))
    return Plan(
        stamp=stamp,
        path=Points.pack(points_of(path[rows])),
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
    users: list[RoadUser] = []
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
                    for motion in moving[:MAX_PREDICTIONS]
                    if len(users) < _MAX_PREDICTED_USERS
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
