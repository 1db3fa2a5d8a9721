"""The goal mode (Folkers et al.): proposes manoeuvres, drives confirmed ones, and plans anew."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial

from farhelm_agent import reasons
from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import project
from farhelm_agent.modes.goal_detour import Detour, find_detour, straight_to_second
from farhelm_agent.modes.goal_itinerary import Errand, Itinerary
from farhelm_agent.modes.goal_scout import Scout
from farhelm_agent.modes.mode import DrivingMode, Search, View
from farhelm_agent.planning.cycle import PlanResult, Task
from farhelm_agent.planning.manoeuvre.failures import ManoeuvreError
from farhelm_agent.planning.manoeuvre.follower import Follower, Stage, StageMotion
from farhelm_agent.planning.manoeuvre.legs import Leg
from farhelm_agent.planning.manoeuvre.settings import GoalSettings
from farhelm_agent.planning.manoeuvre.warm_up import warm_up
from farhelm_agent.reasons import RefusedError
from farhelm_agent.safety.gate import Stop
from farhelm_agent.settings import AgentSettings
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import Command, Reason, Stream, VehicleProfile
from farhelm_protocol.messages.goal import (
    MAX_GOALS,
    ConfirmGoal,
    DiscardGoal,
    FreeSpacePolygon,
    Goal,
    GoalState,
    SetGoal,
)

NO_GOAL = Reason(code="no_goal", text="Waiting for a confirmed goal")
AT_GOAL = Reason(code="at_goal", text="Stopping at the goal")
REPLANNING = Reason(code="replanning", text="The way is closed; looking for another")
UNCONFIRMED = Reason(code="unconfirmed_way", text="The way is closed; another needs confirming")
FINDING_WAY = Reason(code="finding_way", text="Planning from where the vehicle is now")

_BRIDGE_S = 4.0
"""For how long a vehicle that is off the confirmed way keeps its course, as it plans anew."""
_POLYGON_PERIOD_S = 1.0
_PATIENCE = 3
"""Replanning periods after a search that failed, and between those that are not urgent."""


class GoalMode(DrivingMode):
    name = "goal"
    commands = (SetGoal, ConfirmGoal, DiscardGoal)
    idle_reason = NO_GOAL

    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        super().__init__(profile, settings, lanes)
        self._own, self._scale = GoalSettings(), scale_of(profile)
        self._scout = partial(Scout, profile, settings, self._own, lanes)
        self._leeway = self._own.leeway_m * self._scale
        self._follower = Follower(profile, settings, self._own)
        self._itinerary = Itinerary(profile, self._own)
        self._proposal: Goal | None = None
        self._proposed: list[Errand] = []
        """What confirming the proposal adds."""
        self._bridge: Leg | None = None
        self._lost = False
        """The vehicle is off its way, and keeps to the bridge or stands until it has a new one."""
        self._motion: StageMotion | None = None
        self._changes = self._revisions = 0
        """A plan or search is void once the itinerary has changed."""
        self._asked_at: dict[Task, int] = {}
        self._replanned_at = self._looked_at = self._polygon_at = -math.inf
        self._polygon_round = (math.inf, math.inf)
        self._state, self._polygon = GoalState(), FreeSpacePolygon()

    warm_up = staticmethod(warm_up)

    def receive(self, command: Command, view: View) -> bool:
        if isinstance(command, ConfirmGoal):
            self._confirm(command.proposal, view)
            return True
        if isinstance(command, SetGoal):
            self._check(command, view)
            queued = command.queue and bool(self._itinerary.errands)
            self._proposal = Goal(id=command.id, pose=command.goal, queued=queued)
        else:
            self._proposal = None
        self._proposed = []
        return False

    def cancel(self) -> None:
        self._itinerary = Itinerary(self.profile, self._own)
        self._proposal, self._proposed = None, []
        self._changed()

    def streams(self, view: View) -> list[Stream]:
        itinerary, shown = self._itinerary, self._state
        confirmed = [errand.goal for errand in itinerary.errands]
        reached = itinerary.reached.id if itinerary.reached else None
        if (self._proposal, confirmed, reached) != (shown.proposal, shown.confirmed, shown.reached):
            self._state = GoalState(proposal=self._proposal, confirmed=confirmed, reached=reached)
        return [self._state, self._polygon]

    def search(self, view: View) -> Search | None:
        proposal, now = self._proposal, view.ego.stamp
        if view.driving == self.name and (replan := self._replan(view)):
            return replan
        if proposal and not proposal.manoeuvre and not proposal.failure:
            return self._propose(proposal, view)
        if view.selected != self.name:
            return None
        moved = math.dist(self._polygon_round, (view.ego.x, view.ego.y)) > self.profile.length_m
        if now - self._polygon_at < _POLYGON_PERIOD_S * (1 if moved else 5):
            return None
        self._polygon_at, self._polygon_round = now, (view.ego.x, view.ego.y)
        scout = self._scout(view)
        return lambda: partial(setattr, self, "_polygon", scout.polygon())

    def guide(self, view: View) -> Task | None:
        itinerary, ego = self._itinerary, view.ego
        if not itinerary.errands:
            return None
        if not self._lost:
            itinerary.advance(ego)
            if itinerary.astray(ego):
                self._lose(view)
        if self._lost:
            if self._bridge is None:
                return None
            station, _ = project(self._bridge.path, ego.x, ego.y, 0.0, self._bridge.length)
            stage = Stage(self._bridge, station, self._why_held(), self._why_held())
        else:
            end = AT_GOAL if itinerary.last_leg else reasons.CHANGING_DIRECTION
            stage = Stage(itinerary.leg, itinerary.station, end, self._why_held())
        task = partial(self._follower.plan, stage)
        self._asked_at = {**dict(list(self._asked_at.items())[-1:]), task: self._changes}
        return task

    def adopt(self, result: PlanResult) -> None:
        task, motion = result.request.task, result.motion
        if task is None or self._asked_at.get(task) != self._changes or self._lost:
            return
        self._motion = motion if isinstance(motion, StageMotion) else None
        if self._motion and self._motion.finished:
            self._itinerary.finish_leg()
            self._changed()

    def stop_order(self, now: float) -> Stop | None:
        gently = self.settings.safety.comfortable_stop_mps2
        if self._itinerary.reached:
            return Stop(gently, Reason(code=AT_GOAL.code, text="At the goal"))
        return Stop(gently, self._why_held()) if self._lost and not self._bridge else None

    def _check(self, command: SetGoal, view: View) -> None:
        goal, limit = command.goal, self._own.range_m * self._scale
        if command.queue and len(self._itinerary.errands) >= MAX_GOALS:
            raise RefusedError(
                "too_many_goals", f"At most {MAX_GOALS} goals can be confirmed at once."
            )
        if math.hypot(goal.x - view.ego.x, goal.y - view.ego.y) > limit:
            raise RefusedError(
                "goal_too_far", f"A goal may be at most {limit:.0f} m from the vehicle."
            )
        self._scout(view).check_goal(goal)

    def _confirm(self, name: str, view: View) -> None:
        proposal, itinerary = self._proposal, self._itinerary
        if proposal is None or proposal.id != name or not self._proposed:
            raise RefusedError("no_such_proposal", "That manoeuvre is no longer on offer.")
        errands, self._proposal, self._proposed = self._proposed, None, []
        if proposal.queued and itinerary.errands:
            itinerary.errands = [*itinerary.errands, *errands]
            self._changes += 1
        else:
            self._begin(errands, view)

    def _begin(self, errands: list[Errand], view: View) -> None:
        itinerary, ego = self._itinerary, view.ego
        itinerary.begin(errands, ego)
        self._changed()
        if itinerary.errands and not ego.at_rest:
            leg, braking = itinerary.leg, self.settings.trajectory.comfort_accel_mps2
            too_late = leg.length - itinerary.station < ego.speed**2 / (2 * braking)
            if too_late or leg.reverse != (ego.speed < 0):
                self._lose(view)

    def _changed(self) -> None:
        self._changes += 1
        self._motion, self._bridge, self._lost = None, None, False

    def _lose(self, view: View) -> None:
        self._changed()
        self._lost, self._bridge = True, self._scout(view).present_course(_BRIDGE_S)[0]
        if self._bridge:
            first, *others = self._itinerary.errands
            self._itinerary.errands = [first.also_along(self._bridge), *others]

    def _why_held(self) -> Reason:
        failure = next(
            (each.goal.failure for each in self._itinerary.errands if each.goal.failure), None
        )
        if self._proposal and self._proposal.revised:
            return UNCONFIRMED
        return failure or (FINDING_WAY if self._lost else REPLANNING)

    def _propose(self, proposal: Goal, view: View) -> Search:
        scout, errands = self._scout(view), self._itinerary.errands
        after = errands[-1].end if proposal.queued and errands else None

        def search() -> Callable[[], None]:
            try:
                proposed = [Errand.of(proposal, scout.way(proposal.pose, after))]
                answer = proposed[0].goal
            except ManoeuvreError as error:
                proposed, answer = [], proposal.model_copy(update={"failure": error.reason})

            def offer() -> None:
                if self._proposal is proposal:
                    self._proposal, self._proposed = answer, proposed

            return offer

        return search

    def _replan(self, view: View) -> Search | None:
        itinerary, motion, now = self._itinerary, self._motion, view.ego.stamp
        errands, rolls_on, period = itinerary.errands, itinerary.rolls_on, self._own.replan_period_s
        if not errands or (self._proposal and self._proposal.revised):
            return None
        trouble = motion.trouble if motion else None
        if (self._lost or trouble is not None) and now >= self._replanned_at + period:
            self._replanned_at = now
            later = rolls_on and trouble is not None and trouble > errands[0].legs[0].length
            return partial(self._seek, self._scout(view), errands, int(later), rolls_on, view)
        # Replanning as more of an obstacle comes into sight must not put off the skipping.
        skippable = errands[0].complicated and errands[0].legs[1:] and errands[1:]
        last = self._looked_at if skippable else max(self._replanned_at, self._looked_at)
        if now < last + _PATIENCE * period:
            return None
        self._looked_at = now
        if motion and motion.held_up:
            return partial(self._get_past, errands, rolls_on, view)
        if skippable:
            return partial(self._skip_first, errands, view)
        if errands[0].legs[1:] or any(errand.goal.failure for errand in errands):
            return partial(self._check_later_legs, errands, view)
        return None

    # These four run on the search's thread.

    def _seek(
        self, scout: Scout, errands: list[Errand], troubled: int, rolls_on: bool, view: View
    ) -> Callable[[], None]:
        try:
            detour = find_detour(scout, errands, troubled, rolls_on)
        except ManoeuvreError as error:
            return partial(self._note_failure, errands, troubled, error.reason)
        return partial(self._take, errands, detour, detour.within(self._leeway), view)

    def _get_past(self, errands: list[Errand], rolls_on: bool, view: View) -> Callable[[], None]:
        """The vehicle can go on giving way, so only a way that needs no confirming is of use."""
        search = replace(self._own.search, speed_weight=self._own.held_up_speed_weight)
        scout = Scout(
            self.profile, self.settings, replace(self._own, search=search), self.lanes, view
        )
        with suppress(ManoeuvreError):
            detour = find_detour(scout, errands, 0, rolls_on)
            if detour.way.avoids_road_users and detour.within(self._leeway):
                return partial(self._take, errands, detour, True, view)
        return lambda: None

    def _skip_first(self, errands: list[Errand], view: View) -> Callable[[], None]:
        """A goal that was only on the way is not worth shunting for."""
        with suppress(ManoeuvreError):
            detour = straight_to_second(self._scout(view), errands)
            no_worse = len(detour.way.legs) < len(errands[0].legs) + len(errands[1].legs)
            if no_worse and detour.within(self._leeway):
                return partial(self._take, errands, detour, True, view)
        return self._check_later_legs(errands, view)

    def _check_later_legs(self, errands: list[Errand], view: View) -> Callable[[], None]:
        """Each cycle checks only the present leg, and a reversal is a late place to find out."""
        scout = self._scout(view)
        if any(map(scout.squeezed, errands[0].legs[1:])):
            return self._seek(scout, errands, 0, False, view)
        return partial(self._forget_failures, errands)

    def _note_failure(self, errands: list[Errand], index: int, reason: Reason) -> None:
        if self._itinerary.errands is errands:
            self._itinerary.errands = [
                each.failing(reason) if k == index else each for k, each in enumerate(errands)
            ]
            self._replanned_at += (_PATIENCE - 1) * self._own.replan_period_s

    def _forget_failures(self, errands: list[Errand]) -> None:
        """The way has opened again."""
        if self._itinerary.errands is errands and self._motion and self._motion.trouble is None:
            self._itinerary.errands = [errand.failing(None) for errand in errands]

    def _take(self, errands: list[Errand], detour: Detour, near: bool, view: View) -> None:
        """Unless the itinerary has changed since the search began."""
        itinerary, taken = self._itinerary, detour.errand.by(detour.way)
        if itinerary.errands is not errands:
            return
        if near and not detour.kept:
            self._begin([taken, *detour.onward], view)
            return
        if near:
            itinerary.errands = [*detour.kept, taken, *detour.onward]
        elif self._proposal is None or self._proposal.failure:
            self._revisions += 1
            name, queued = f"revised-{self._revisions}", bool(detour.kept)
            goal = Goal(id=name, pose=taken.goal.pose, queued=queued, revised=True)
            self._proposed = [Errand.of(goal, detour.way), *detour.onward]
            self._proposal, itinerary.errands = self._proposed[0].goal, detour.kept or errands
        self._changes, self._motion = self._changes + 1, None
