"""The suggest mode (Schitz, chapter 6): the vehicle offers paths, and drives the one picked."""

import itertools
import math
from collections.abc import Callable

import numpy as np
import shapely

from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import CURVATURE, HEADING, Path, S, points_of, sample, stretch
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.modes.mode import DrivingMode, Search, View
from farhelm_agent.modes.picked_path import Leg, Picked
from farhelm_agent.planning.cycle import Guidance, PlanResult
from farhelm_agent.planning.suggestions.offers import Inquiry, Option
from farhelm_agent.planning.suggestions.settings import SuggestSettings
from farhelm_agent.planning.suggestions.terrain import Terrain
from farhelm_agent.planning.suggestions.way import Stem
from farhelm_agent.profiles import load_profile
from farhelm_agent.reasons import RefusedError
from farhelm_agent.settings import AgentSettings
from farhelm_agent.vehicle import Lane
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import FREE, Command, Points, Reason, Stream, VehicleProfile
from farhelm_protocol.messages.suggest import (
    PickedLeg,
    PickedPath,
    PickSuggestion,
    StopAt,
    Suggestion,
    Suggestions,
)

NOTHING_PICKED = Reason(code="nothing_picked", text="Waiting for a path to be picked")
PATH_END = Reason(code="path_end", text="End of the picked path")
NO_SUGGESTION = Reason(code="no_suggestion", text="No free way was found")

_SHOWN_SPACING_M = 1.25


class SuggestMode(DrivingMode):
    name = "suggest"
    commands = (PickSuggestion, StopAt)
    also_offered_in = ("direct",)
    idle_reason = NOTHING_PICKED

    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        super().__init__(profile, settings, lanes)
        self._suggest, self._scale = SuggestSettings(), scale_of(profile)
        self._step = self._suggest.tree.step_m * self._scale
        self._picked = Picked(profile, self._suggest)
        self._picked_message = PickedPath()
        self._options: list[Option] = []
        self._offer = Suggestions(offer=0)
        self._replaced: dict[int, tuple[float, list[Option]]] = {}
        """Earlier offers by their number, each with the time when it was replaced."""
        self._ids = itertools.count()
        self._searched_at = -math.inf
        self._now = 0.0

    @staticmethod
    def warm_up() -> None:
        grid = Raster(np.full((60, 300), FREE, dtype=np.uint8), -5.0, -4.5, 0.15)
        terrain = Terrain(load_profile("car"), AgentSettings(), grid, (), 0.0)
        edge = np.array([[0.0, 2.0], [40.0, 2.0]])
        lanes = LaneMap([Lane(1, edge, edge - (0.0, 4.0), ())])
        stem = Stem(np.zeros((1, 5)), reverse=False)
        Inquiry(terrain, lanes, SuggestSettings(), stem, None, False).options(0, itertools.count())

    @property
    def region(self) -> shapely.Geometry | None:
        return self._picked.legs[0].region if self._picked.legs else None

    def receive(self, command: Command, view: View) -> bool:
        if isinstance(command, PickSuggestion):
            self._picked.take(self._recall(command, view).way, view, self._terrain(view))
        elif isinstance(command, StopAt):
            self._picked.stop_at(command.x, command.y, view)
        else:
            return False
        self._path_changed()
        return True

    def cancel(self) -> None:
        if self._picked.legs:
            self._picked.legs, self._picked.stop_chosen = [], False
            self._path_changed()

    def guide(self, view: View) -> Guidance | None:
        picked = self._picked
        if not picked.legs:
            return None
        picked.follow(view.ego)
        leg, identity = picked.legs[0], (self.name, picked.fresh_starts)
        return Guidance(
            identity, leg.path, picked.station, leg.reverse, leg.region, PATH_END, faithful=True
        )

    def adopt(self, result: PlanResult) -> None:
        if len(self._picked.legs) > 1 and result.finished and self._is_for_this_leg(result):
            self._picked.next_leg()
            self._show_picked()

    def streams(self, view: View) -> list[Stream]:
        if view.selected not in (self.name, *self.also_offered_in):
            self._publish([], None)
        return [self._picked_message, self._offer]

    def search(self, view: View) -> Search | None:
        self._now = now = view.ego.stamp
        wanted = view.selected in (self.name, *self.also_offered_in)
        if not wanted or now - self._searched_at < self._suggest.period_s - 1e-6:
            return None
        self._searched_at = now
        terrain = self._terrain(view)
        stems = {stem.reverse: stem for stem in self._stems(view, terrain)}
        if not stems:
            self._publish([], None)
            return None
        reversing = self._picked.legs[-1].reverse if self._picked.legs else view.ego.reverse
        ahead, behind, asked_for = stems.get(False), stems.get(True), self._picked_message
        inquiry = Inquiry(
            terrain, self.lanes, self._suggest, ahead, behind, reversing, self._options
        )
        # Different for each search, so that one finds what another missed, and yet repeatable.
        seed = abs(hash((view.ego.x, view.ego.y, now)))

        def explore() -> Callable[[], None]:
            options = inquiry.options(seed, self._ids)

            def deliver() -> None:
                if self._picked_message is asked_for:
                    self._publish(options, None if options else NO_SUGGESTION)

            return deliver

        return explore

    def _terrain(self, view: View) -> Terrain:
        return Terrain(self.profile, self.settings, view.grid, view.sightings, view.ego.stamp)

    def _recall(self, pick: PickSuggestion, view: View) -> Option:
        now, current = view.ego.stamp, pick.offer == self._offer.offer
        until, options = (
            (now, self._options) if current else self._replaced.get(pick.offer, (0, []))
        )
        for option in options:
            if option.id == pick.suggestion and now - until <= self._suggest.memory_s:
                return option
        raise RefusedError("no_such_suggestion", "That path is no longer on offer. Pick another.")

    def _is_for_this_leg(self, result: PlanResult) -> bool:
        task = result.request.task
        return isinstance(task, Guidance) and task.reference is self._picked.legs[0].path

    def _stems(self, view: View, terrain: Terrain) -> list[Stem]:
        """The end of the picked path, or else the vehicle. None while that end is far off."""
        legs, station, result = self._picked.legs, self._picked.station, view.result
        if not legs:
            return self._at_vehicle(view, terrain)
        if result and view.ego.at_rest and self._is_for_this_leg(result):
            blocked = result.motion is not None and result.motion.blocked
            if blocked or (result.finished and len(legs) == 1):
                return self._at_vehicle(view, terrain)
        settings, speed = self._suggest, abs(view.ego.speed)
        left = sum(leg.end for leg in legs) - station
        notice = speed * (settings.notice_s + speed / (2 * settings.firm_mps2))
        if left > max(settings.length_m * self._scale + self._step, notice):
            return []
        last = legs[-1]
        first = station + speed * settings.reaction_s if len(legs) == 1 else 0.0
        steps = int(min(settings.overlap_m * self._scale, last.end - first) / self._step + 1e-6)
        stations = last.end - self._step * np.arange(max(steps, 0), -1.0, -1.0)
        if not terrain.is_free(last.path, last.reverse, stations[0]):
            return self._at_vehicle(view, terrain)
        rows = sample(last.path, stations, np.zeros(len(stations)))
        slowed = speed**2 - 2 * self.settings.trajectory.slowing_mps2 * (stations[0] - first)
        onward = Stem(rows, last.reverse, math.sqrt(max(slowed, 0.0)) if steps > 0 else 0.0)
        return [onward, _turned_round(onward)]

    def _at_vehicle(self, view: View, terrain: Terrain) -> list[Stem]:
        ego, motion = view.ego, view.result.motion if view.result else None
        reverse, speed = ego.reverse, abs(ego.speed)
        rows = np.array([[0.0, ego.x, ego.y, ego.heading(reverse), 0.0]])
        lead = speed * self._suggest.reaction_s
        if lead < self._step:
            stem = Stem(rows, reverse, speed)
            return [stem, _turned_round(stem)]
        if motion is not None and motion.trajectory.reverse == reverse:
            planned = stretch(motion.path, 0.0, min(lead, motion.path[-1, S]), self._step)
            lead = min(planned[-1, S], terrain.free_until(planned, reverse))
            stations = np.arange(0.0, lead + 1e-6, self._step)
            rows = sample(motion.path, stations, np.zeros(len(stations)))
        return [Stem(rows, reverse, speed)]

    def _path_changed(self) -> None:
        self._show_picked()
        self._publish([], None)
        self._searched_at = -math.inf

    def _show_picked(self) -> None:
        def shown(leg: Leg) -> PickedLeg:
            return PickedLeg(points=self._points(leg.path), reverse=leg.reverse)

        legs = [shown(leg) for leg in self._picked.legs]
        self._picked_message = PickedPath(legs=legs, stop_chosen=self._picked.stop_chosen)

    def _publish(self, options: list[Option], reason: Reason | None) -> None:
        before, self._options = self._options, options
        same = [(each.id, each.way) for each in before] == [(each.id, each.way) for each in options]
        if same and reason == self._offer.reason:
            return
        oldest = self._now - self._suggest.memory_s
        self._replaced = {key: old for key, old in self._replaced.items() if old[0] >= oldest}
        self._replaced[self._offer.offer] = self._now, before
        suggestions = [
            Suggestion(
                id=option.id,
                colour=option.colour,
                direction=option.direction,
                turn_rad=option.way.turn,
                points=self._points(option.way.path),
                cut_short=option.way.cut_short,
            )
            for option in options
        ]
        self._offer = Suggestions(
            offer=self._offer.offer + 1, suggestions=suggestions, reason=reason
        )

    def _points(self, path: Path) -> Points:
        spacing = _SHOWN_SPACING_M * self._scale
        return Points.pack(points_of(stretch(path, path[0, S], path[-1, S], spacing)))


def _turned_round(stem: Stem) -> Stem:
    """For setting off the other way from its end."""
    row = stem.path[-1:].copy()
    row[0, HEADING] += math.pi
    row[0, CURVATURE] = 0.0
    return Stem(row, not stem.reverse)
