"""The suggest mode (Schitz, chapter 6): the vehicle offers paths, and drives the one picked."""

import itertools
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import shapely

from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.modes.mode import DrivingMode, Search, View
from farhelm_agent.modes.picked_path import Picked
from farhelm_agent.modes.suggest_stems import stems_for
from farhelm_agent.planning.cycle import Guidance, PlanResult
from farhelm_agent.planning.suggestions.board import Board, shown_points
from farhelm_agent.planning.suggestions.offers import Inquiry
from farhelm_agent.planning.suggestions.settings import SuggestSettings
from farhelm_agent.planning.suggestions.terrain import Terrain
from farhelm_agent.planning.suggestions.way import Stem
from farhelm_agent.profiles import load_profile
from farhelm_agent.settings import AgentSettings
from farhelm_agent.vehicle import Lane
from farhelm_agent.world.lane_map import LaneMap
from farhelm_protocol import FREE, Command, Reason, Stream, VehicleProfile
from farhelm_protocol.messages.suggest import (
    PickedLeg,
    PickedPath,
    PickSuggestion,
    StopAt,
)

NOTHING_PICKED = Reason(code="nothing_picked", text="Waiting for a path to be picked")
PATH_END = Reason(code="path_end", text="End of the picked path")
NO_SUGGESTION = Reason(code="no_suggestion", text="No free way was found")


class SuggestMode(DrivingMode):
    name = "suggest"
    commands = (PickSuggestion, StopAt)
    also_offered_in = ("direct",)
    idle_reason = NOTHING_PICKED

    def __init__(self, profile: VehicleProfile, settings: AgentSettings, lanes: LaneMap) -> None:
        super().__init__(profile, settings, lanes)
        self._suggest, self._scale = SuggestSettings(), scale_of(profile)
        self._picked = Picked(profile, self._suggest)
        self._picked_message = PickedPath()
        self._board = Board(self._scale, self._suggest.memory_s)
        self._offer_before_search = self._board.message
        self._ids = itertools.count()
        self._searched_at = -math.inf
        self._search_due = True

    @staticmethod
    def warm_up() -> None:
        grid = Raster(np.full((60, 300), FREE, dtype=np.uint8), -5.0, -4.5, 0.15)
        terrain = Terrain(load_profile("car"), AgentSettings(), grid, (), 0.0)
        edge = np.array([[0.0, 2.0], [40.0, 2.0]])
        lanes = LaneMap([Lane(1, edge, edge - (0.0, 4.0), ())])
        stem = Stem(np.zeros((1, 5)), reverse=False)
        inquiry = Inquiry(terrain, lanes, SuggestSettings(), stem, None, False)
        replace(inquiry, before=inquiry.options(0, itertools.count())).options(1, itertools.count())

    @property
    def region(self) -> shapely.Geometry | None:
        return self._picked.legs[0].region if self._picked.legs else None

    def receive(self, command: Command, view: View) -> bool:
        if isinstance(command, PickSuggestion):
            way = self._board.recall(command.offer, command.suggestion, view.ego.stamp)
            self._picked.take(way, view, self._terrain(view))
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
        if len(self._picked.legs) > 1 and result.finished and self._picked.guided(result):
            self._picked.next_leg()
            self._show_picked()

    def streams(self, view: View) -> list[Stream]:
        if view.selected not in (self.name, *self.also_offered_in):
            self._board.post([], view.ego.stamp)
        return [self._picked_message, self._board.message]

    def search(self, view: View) -> Search | None:
        now = view.ego.stamp
        quiet = view.ego.at_rest and self._board.message is self._offer_before_search
        period = self._suggest.quiet_period_s if quiet else self._suggest.period_s
        due = self._search_due or now - self._searched_at > period - 1e-6
        if not due or view.selected not in (self.name, *self.also_offered_in):
            return None
        self._searched_at, self._search_due = now, False
        self._offer_before_search = self._board.message
        terrain = self._terrain(view)
        stems = {
            stem.reverse: stem for stem in stems_for(self._picked, view, terrain, self._suggest)
        }
        if not stems:
            self._board.post([], now)
            return None
        reversing = self._picked.legs[-1].reverse if self._picked.legs else view.ego.reverse
        ahead, behind, asked_for = stems.get(False), stems.get(True), self._picked_message
        inquiry = Inquiry(
            terrain, self.lanes, self._suggest, ahead, behind, reversing, self._board.options
        )
        # Different for each search, so that one finds what another missed, and yet repeatable.
        seed = abs(hash((view.ego.x, view.ego.y, now)))

        def explore() -> Callable[[], None]:
            options = inquiry.options(seed, self._ids)

            def deliver() -> None:
                if self._picked_message is asked_for:
                    self._board.post(options, now, None if options else NO_SUGGESTION)

            return deliver

        return explore

    def _terrain(self, view: View) -> Terrain:
        return Terrain(self.profile, self.settings, view.grid, view.sightings, view.ego.stamp)

    def _path_changed(self) -> None:
        """What was on offer grew from the path as it was."""
        self._show_picked()
        self._board.post([], self._searched_at)
        self._search_due = True

    def _show_picked(self) -> None:
        legs = [
            PickedLeg(points=shown_points(leg.path, self._scale), reverse=leg.reverse)
            for leg in self._picked.legs
        ]
        self._picked_message = PickedPath(legs=legs, stop_chosen=self._picked.stop_chosen)
