"""Where suggestions grow from: the end of the picked path, or the vehicle."""

import math

import numpy as np

from farhelm_agent.geometry.body import scale_of
from farhelm_agent.geometry.path import CURVATURE, HEADING, S, sample, stretch
from farhelm_agent.modes.mode import View
from farhelm_agent.modes.picked_path import Picked
from farhelm_agent.planning.suggestions.settings import SuggestSettings
from farhelm_agent.planning.suggestions.terrain import Terrain
from farhelm_agent.planning.suggestions.way import Stem


def stems_for(
    picked: Picked, view: View, terrain: Terrain, settings: SuggestSettings
) -> list[Stem]:
    """One for each direction in which the vehicle could go on; none while the end is far off."""
    legs, result, scale = picked.legs, view.result, scale_of(terrain.profile)
    if not legs:
        return _at_vehicle(view, terrain, settings)
    if result and view.ego.at_rest and picked.guided(result):
        blocked = result.motion is not None and result.motion.blocked
        if blocked or (result.finished and len(legs) == 1):
            return _at_vehicle(view, terrain, settings)

    step, speed, last = settings.tree.step_m * scale, abs(view.ego.speed), legs[-1]
    notice = speed * (settings.notice_s + speed / (2 * settings.firm_mps2))
    if sum(leg.end for leg in legs) - picked.station > max(
        settings.length_m * scale + step, notice
    ):
        return []
    first = picked.station + speed * settings.reaction_s if len(legs) == 1 else 0.0
    steps = int(min(settings.overlap_m * scale, last.end - first) / step + 1e-6)
    stations = last.end - step * np.arange(max(steps, 0), -1.0, -1.0)
    if not terrain.is_free(last.path, last.reverse, stations[0]):
        return _at_vehicle(view, terrain, settings)
    rows = sample(last.path, stations, np.zeros(len(stations)))
    slowed = speed**2 - 2 * terrain.settings.trajectory.slowing_mps2 * (stations[0] - first)
    onward = Stem(rows, last.reverse, math.sqrt(max(slowed, 0.0)) if steps > 0 else 0.0)
    return [onward, _turned_round(onward)]


def _at_vehicle(view: View, terrain: Terrain, settings: SuggestSettings) -> list[Stem]:
    """A moving vehicle will have gone some way along its plan by the time that a pick arrives."""
    ego, motion = view.ego, view.result.motion if view.result else None
    reverse, speed = ego.reverse, abs(ego.speed)
    rows = np.array([[0.0, ego.x, ego.y, ego.heading(reverse), 0.0]])
    step, lead = settings.tree.step_m * scale_of(terrain.profile), speed * settings.reaction_s
    if lead < step:
        stem = Stem(rows, reverse, speed)
        return [stem, _turned_round(stem)]
    if motion is not None and motion.trajectory.reverse == reverse:
        planned = stretch(motion.path, 0.0, min(lead, motion.path[-1, S]), step)
        lead = min(planned[-1, S], terrain.free_until(planned, reverse))
        stations = np.arange(0.0, lead + 1e-6, step)
        rows = sample(motion.path, stations, np.zeros(len(stations)))
    return [Stem(rows, reverse, speed)]


def _turned_round(stem: Stem) -> Stem:
    """For setting off the other way from its end."""
    row = stem.path[-1:].copy()
    row[0, HEADING] += math.pi
    row[0, CURVATURE] = 0.0
    return Stem(row, not stem.reverse)
