"""Why the vehicle slows, stops or refuses, in the words that the operator reads."""

from farhelm_protocol import Reason


class RefusedError(Exception):
    """An intent that the vehicle will not act on."""

    def __init__(self, code: str, text: str) -> None:
        super().__init__(text)
        self.reason = Reason(code=code, text=text)


def _reason(code: str, text: str) -> Reason:
    return Reason(code=code, text=text)


def vehicle_fault(text: str) -> Reason:
    return _reason("vehicle_fault", text[:400])


NOT_ENGAGED = _reason("not_engaged", "Waiting for an operator")
NOTHING_APPROVED = _reason("nothing_approved", "Waiting to be told where to go")
NO_CORRIDOR = _reason("no_corridor", "Waiting for a corridor")
CHANGING_DIRECTION = _reason("changing_direction", "Stopping to change direction")
CORRIDOR_END = _reason("corridor_end", "End of the corridor")

NO_WAY_THROUGH = _reason("no_way_through", "No way through within what was approved")
END_BLOCKED = _reason("end_blocked", "An obstacle stands where the drive was to end")
START_BLOCKED = _reason("start_blocked", "The vehicle touches an obstacle or its bounds")
TOO_TIGHT = _reason("too_tight", "The way ahead is too tight for the steering")
UNSOLVED = _reason("unsolved", "No trajectory was found within the solvers' budget")
UNSEEN_SPACE = _reason("unseen_space", "Cannot see the way ahead")
BEND = _reason("bend", "Slowing for a bend")
NARROW = _reason("narrow", "Slowing for a narrow gap")
TURNING_WHEELS = _reason("turning_wheels", "Turning the wheels before setting off")

OBSTACLE_AHEAD = _reason("obstacle_ahead", "An obstacle lies on the arc being steered")
YIELDING = _reason("yielding", "Giving way to a crossing road user")
ONCOMING = _reason("oncoming", "Waiting for oncoming traffic")
FOLLOWING = _reason("following", "Keeping distance to the road user ahead")

EMERGENCY_STOP = _reason("emergency_stop", "Emergency stop")
OPERATOR_SILENT = _reason("operator_silent", "Stopped because the operator fell silent")
NOT_HELD = _reason("not_held", "Hold-to-drive is not held")
NO_COMMANDS = _reason("no_commands", "Braking: commands have stopped arriving")
LOOP_TOO_OLD = _reason("loop_too_old", "Stopped because the link is too slow for direct driving")
CONTROL_CHANGED = _reason("control_changed", "Stopped because control changed hands")
POSE_STALE = _reason("pose_stale", "The position is stale or invalid")
GRID_STALE = _reason("grid_stale", "The occupancy grid is stale or invalid")
TRACKS_STALE = _reason("tracks_stale", "The tracking of road users is stale or invalid")
PLANNER_LATE = _reason("planner_late", "The planner is late")
PLANNER_FAILED = _reason("planner_failed", "The planner failed; the vehicle's log has the cause")

GATE_NOT_FINITE = _reason("gate_not_finite", "Safety gate: the controller gave no usable command")
GATE_OBSTACLE = _reason("gate_obstacle", "Safety gate: an obstacle is in the stopping path")
GATE_ROAD_USER = _reason("gate_road_user", "Safety gate: a road user is in the stopping path")
GATE_UNSEEN = _reason("gate_unseen", "Safety gate: the stopping path leads into unseen space")
GATE_BOUNDS = _reason("gate_bounds", "Safety gate: the stopping path leaves what was approved")
