"""The virtual mode (Björnberg, chapter 3): follows the trail of a vehicle driven in the browser."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from farhelm_agent import reasons
from farhelm_agent.control.spacing import SpacingControl, SpacingSettings, TopSpeed
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import Path, S, arc, points_of, pose_at, project, stretch, turn
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.modes.mode import DrivingMode, Search, View
from farhelm_agent.modes.virtual_trail import Trail, along_its_lane, predicted
from farhelm_agent.planning.cycle import Guidance, PlanRequest, PlanResult
from farhelm_agent.planning.free_space import free_space
from farhelm_agent.planning.genetic.settings import GeneticSettings
from farhelm_agent.planning.genetic.way import Demonstration, Way, WayPlanner
from farhelm_agent.planning.progress import COMFORT_SHARE
from farhelm_agent.planning.scenery import Scenery
from farhelm_agent.profiles import load_profile
from farhelm_agent.reasons import RefusedError
from farhelm_agent.safety.gate import Request
from farhelm_agent.settings import CONTROL_PERIOD_S, AgentSettings
from farhelm_agent.world.ego import Ego
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import FREE, Command, Reason, Stream, VehicleProfile
from farhelm_protocol.messages.virtual import Following, VirtualState, VirtualTrail

NO_TRAIL = Reason(code="no_trail", text="Waiting for the virtual vehicle to move")
CAUGHT_UP = Reason(code="caught_up", text="Catching up with the virtual vehicle")
TRAIL_TURNS = Reason(code="trail_turns", text="Stopping where the virtual vehicle changed gear")
WITHDRAWN = Reason(code="trail_withdrawn", text="The trail was withdrawn.")

_STATE_PERIOD_S = 0.1
_PACE_REASONS = (None, CAUGHT_UP, reasons.BEND, reasons.NARROW)


@dataclass(frozen=True)
class VirtualSettings:
    stray_widths: float = 3.5
    """How far to either side of the trail the body may go, in vehicle widths."""
    prediction_s: float = 1.7
    """τ₂: the planners look so far beyond the virtual vehicle."""
    foresight_s: float = 3.0
    """On a lane map CHOMP looks this much further still, to learn in time where it must wait."""
    fresh_s: float = 0.2
    fade_s: float = 0.8
    """After a longer silence than `fresh_s`, the virtual vehicle's speed fades to nothing."""
    slack_lengths: float = 2.5
    """The leash is this many vehicle lengths more than the spacing at the speed limit."""
    lock_share: float = 0.8
    """The virtual vehicle's share of the real one's tightest curvature."""
    search_period_s: float = 0.19
    spacing: SpacingSettings = field(default_factory=SpacingSettings)
    genetic: GeneticSettings = field(default_factory=GeneticSettings)


@dataclass
class _Pursuit:
    """The vehicle's state on one trail."""

    trail: Trail
    control: SpacingControl
    station: float
    heard_at: float
    located_at: float
    observed_at: float
    lead_speed: float = 0.0
    way: Way | None = None
    region: shapely.Geometry | None = None
    legs_done: int = 0


class VirtualMode(DrivingMode):
    name = "virtual"
    commands = (VirtualTrail,)
    idle_reason = NO_TRAIL

    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        super().__init__(profile, settings, lanes)
        self._tuning = tuning = VirtualSettings()
        self._scale = scale_of(profile)
        self._headway = SpacingControl(tuning.spacing, self._scale).headway
        self._top_speed = TopSpeed(tuning.spacing)
        self._ways = WayPlanner(profile, settings.path, tuning.genetic)
        self._scenery = Scenery(profile, settings)
        self._name: str | None = None
        self._ended: Reason | None = None
        self._pursuit: _Pursuit | None = None
        self._state: VirtualState | None = None
        self._now = self._cancelled_at = self._searched_at = -math.inf

    @staticmethod
    def warm_up() -> None:
        profile, settings = load_profile("car"), AgentSettings()
        grid = Raster(np.full((8, 8), FREE, dtype=np.uint8), 0.0, 0.0, 1.0)
        space = free_space(grid, shapely.box(-9, -9, 19, 9), (-9, -9, 19, 9))
        shown = Demonstration(arc(0.0, 0.0, 0.0, 0.0, 8.0, 1.0), 0.0, 8.0, False)
        planner = WayPlanner(profile, settings.path, GeneticSettings())
        planner.detour(Way.along(shown), 0.0, shown, None, space)

    @property
    def region(self) -> shapely.Geometry | None:
        return self._pursuit.region if self._pursuit else None

    def receive(self, command: Command, view: View) -> bool:
        """A stream gets no answer, so a refusal is told in the state."""
        if not isinstance(command, VirtualTrail):
            return False
        try:
            if command.trail != self._name:
                self._begin(command, view)
            elif self._pursuit:
                self._pursuit.trail.extend(command)
        except RefusedError as error:
            self._name, self._ended, self._pursuit = command.trail, error.reason, None
        if self._pursuit is None or command.trail != self._name:
            return False
        self._pursuit.heard_at, self._pursuit.lead_speed = view.ego.stamp, command.speed_mps
        return True

    def cancel(self) -> None:
        self._pursuit, self._ended, self._cancelled_at = None, self._ended or WITHDRAWN, self._now

    def guide(self, view: View) -> Guidance | None:
        pursuit, ego = self._pursuit, view.ego
        if pursuit is None or (shown := self._demonstration(pursuit, view)) is None:
            return None
        way = pursuit.way
        if way is None or way.course == "trail":
            # What is new since the last search is left to CHOMP until the next.
            way = Way.along(shown)
        station, _ = way.locate(ego, shown, self.profile.wheelbase_m)
        end = way.station_at(shown.trail[-1, S])
        reference = stretch(way.path, way.path[0, S], end, self.profile.wheelbase_m / 8)
        leading = pursuit.trail.last_leg and not shown.reverse
        further = self._lead_speed(pursuit, ego.stamp) * self._tuning.foresight_s * leading
        onward = along_its_lane(reference, further, self.lanes, self.profile)
        pursuit.region = self._region(shown, onward)
        self._observe_top_speed(pursuit, view)
        return Guidance(
            (self.name, self._name, pursuit.legs_done),
            np.vstack([reference, onward]),
            station,
            shown.reverse,
            pursuit.region,
            CAUGHT_UP if pursuit.trail.last_leg else TRAIL_TURNS,
            pursuit.control.planning_speed(*self._spacing(pursuit, ego)),
            faithful=True,
        )

    def amend(self, request: Request, ego: Ego) -> Request:
        if (pursuit := self._pursuit) is None:
            return request
        spacing = self._spacing(pursuit, ego)
        accel = pursuit.control.accel(*spacing, request.accel, CONTROL_PERIOD_S)
        # Hard braking is for the planners and the gate to call for.
        firmest = COMFORT_SHARE * self.settings.trajectory.comfort_accel_mps2
        accel = max(accel, min(request.accel, -firmest))
        return replace(request, accel=accel)

    def adopt(self, result: PlanResult) -> None:
        pursuit, done = self._pursuit, result.request.task
        if (
            pursuit is not None
            and result.finished
            and isinstance(done, Guidance)
            and done.end_reason is TRAIL_TURNS
            and done.identity == (self.name, self._name, pursuit.legs_done)
        ):
            if (leg := pursuit.trail.leg()) is not None:
                pursuit.station = float(leg[-1, S])
            pursuit.trail.next_leg()
            pursuit.way, pursuit.legs_done = None, pursuit.legs_done + 1

    def search(self, view: View) -> Search | None:
        pursuit, ego = self._pursuit, view.ego
        if pursuit is None or ego.stamp - self._searched_at < self._tuning.search_period_s:
            return None
        if (shown := self._demonstration(pursuit, view)) is None:
            return None
        self._searched_at, last, leg = ego.stamp, pursuit.way, pursuit.legs_done
        predictions = view.result.predictions if view.result else []
        guidance = Guidance(
            None, shown.trail, shown.station, shown.reverse, self._region(shown), CAUGHT_UP
        )
        request = PlanRequest(ego, view.grid, view.sightings, guidance, self._limit(view))

        def find() -> Callable[[], None]:
            space = self._scenery.free_space(request, guidance, predictions)
            way = self._ways.plan(ego, shown, last, space)

            def deliver() -> None:
                if pursuit.legs_done == leg:
                    pursuit.way = way

            return deliver

        return find

    def streams(self, view: View) -> list[Stream]:
        self._now, state = view.ego.stamp, self._state
        if self.name not in (view.selected, view.driving):
            return []
        if state is None or self._now - state.stamp > _STATE_PERIOD_S:
            state = self._state = self._report(view)
        return [state]

    def _begin(self, command: VirtualTrail, view: View) -> None:
        """Raises RefusedError."""
        # A cancel overtakes streams, so this trail may be the very one that was cancelled.
        if not view.engaged or command.view_stamp < self._cancelled_at:
            return
        if command.first or not command.marks:
            raise RefusedError("trail_broken", "The start of the trail is missing.")
        trail, ego = Trail(self.profile, command.marks[0]), view.ego
        trail.extend(command)
        if (leg := trail.leg()) is None:
            return
        driven = abs(ego.speed) * self.settings.safety.max_command_age_s + self.profile.length_m
        station, _ = project(leg, ego.x, ego.y, 0.0, driven)
        x, y, heading, _ = pose_at(leg, min(max(station, 0.0), leg[-1, S]))
        if math.hypot(x - ego.x, y - ego.y) > self.profile.width_m:
            raise RefusedError("trail_elsewhere", "That trail does not start at the vehicle.")
        if abs(turn(heading, ego.heading(trail.reverse))) > math.pi / 4:
            raise RefusedError("wrong_way", "That trail does not start the way the vehicle faces.")
        control = SpacingControl(self._tuning.spacing, self._scale)
        self._name, self._ended = command.trail, None
        self._pursuit = _Pursuit(trail, control, station, ego.stamp, ego.stamp, ego.stamp)

    def _demonstration(self, pursuit: _Pursuit, view: View) -> Demonstration | None:
        """Also moves the vehicle's station on."""
        trail, ego, reach = pursuit.trail, view.ego, self.profile.length_m
        trail.forget(pursuit.station - 3 * reach)
        if (leg := trail.leg()) is None:
            return None
        pursuit.station, _ = project(
            leg, ego.x, ego.y, pursuit.station - reach / 4, pursuit.station + reach
        )
        pursuit.located_at = ego.stamp
        lead = self._lead_speed(pursuit, ego.stamp) if trail.last_leg else 0.0
        ahead = predicted(leg, lead * self._tuning.prediction_s, self.profile)
        return Demonstration(ahead, pursuit.station, float(leg[-1, S]), trail.reverse)

    def _region(self, shown: Demonstration, onward: Path | None = None) -> shapely.Geometry:
        body, end = Body.of(self.profile, shown.reverse), shown.trail[-1, S]
        line = stretch(shown.trail, min(shown.station, end) - body.behind, end, body.half_width)
        if onward is not None:
            line = np.vstack([line, onward[7::8]])
        side = self._tuning.stray_widths * self.profile.width_m
        radius = max(side, body.ahead + self.profile.width_m)
        return shapely.buffer(shapely.LineString(points_of(line)), radius, quad_segs=4)

    def _spacing(self, pursuit: _Pursuit, ego: Ego) -> tuple[float, float, float]:
        """The spacing and both speeds, brought up to this instant."""
        own, lead = abs(ego.speed), self._lead_speed(pursuit, ego.stamp)
        head = pursuit.trail.length + lead * min(ego.stamp - pursuit.heard_at, self._tuning.fresh_s)
        spacing = head - pursuit.station - own * (ego.stamp - pursuit.located_at)
        return spacing, own, lead if pursuit.trail.last_leg else 0.0

    def _observe_top_speed(self, pursuit: _Pursuit, view: View) -> None:
        spacing, own, _ = self._spacing(pursuit, view.ego)
        motion, limit = view.result.motion if view.result else None, self._limit(view)
        # A wait says nothing of what the vehicle can do; the leash sees to that.
        held = view.gated or motion is None or motion.reason not in _PACE_REASONS
        elapsed, pursuit.observed_at = view.ego.stamp - pursuit.observed_at, view.ego.stamp
        self._top_speed.observe(min(spacing / self._headway, limit), own, limit, elapsed, held)

    def _lead_speed(self, pursuit: _Pursuit, now: float) -> float:
        overdue = max(now - pursuit.heard_at - self._tuning.fresh_s, 0.0)
        belief = max(1 - overdue / self._tuning.fade_s, 0.0)
        return belief * min(pursuit.lead_speed, self.profile.max_speed_mps)

    def _limit(self, view: View) -> float:
        return view.speed_limits[self.name] if view.engaged else 0.0

    def _report(self, view: View) -> VirtualState:
        pursuit, profile, tuning, following = self._pursuit, self.profile, self._tuning, None
        if pursuit is not None:
            following = Following(
                received=pursuit.trail.received,
                followed_m=pursuit.station,
                spacing_m=pursuit.trail.length - pursuit.station,
                head=pursuit.trail.head_pose(view.ego.yaw),
                course=pursuit.way.course if pursuit.way else "trail",
            )
        pace = max(view.speed_limits[self.name], abs(view.ego.speed))
        # The operator hears of progress one loop late, and must not be held back for that.
        unheard = abs(view.ego.speed) * min(view.loop_age or 0.0, self._headway)
        return VirtualState(
            stamp=view.ego.stamp,
            top_speed_mps=self._top_speed.allowed(self._limit(view)),
            max_steer_rad=math.atan(tuning.lock_share * math.tan(profile.max_steer_rad)),
            leash_m=pace * self._headway + unheard + tuning.slack_lengths * profile.length_m,
            headway_s=self._headway,
            trail=self._name,
            following=following,
            ended=self._ended,
        )
