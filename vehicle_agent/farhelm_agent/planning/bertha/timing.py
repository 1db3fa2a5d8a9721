"""The trajectory that is driven: along the way, within stop lines, and among moving polygons."""

import math
from dataclasses import dataclass, replace

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import HEADING, Path, S, X, Y, sample, stretch
from farhelm_agent.planning.bertha.channel import SPACING_M
from farhelm_agent.planning.bertha.hulls import moving_hulls, no_hulls
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.bertha.optimiser import Limits, Optimiser, Optimum, Problem, times_of
from farhelm_agent.planning.bertha.program import MOVING, Aim
from farhelm_agent.planning.bertha.sections import Choice
from farhelm_agent.planning.bertha.stitching import Start
from farhelm_agent.planning.bertha.way import Way, speeds_at
from farhelm_agent.planning.speed_profile import SpeedProfile, Wall
from farhelm_agent.world.prediction import Prediction

_SWERVE_IN_M = 8.0
_DEADLINE_SLACK_M = 0.3
"""A conflict's last station already lies this far beyond it."""
_CROSSING = 0.7


@dataclass(frozen=True)
class Setting:
    """All that the choices of one cycle have in common."""

    start: Start
    way: Way
    wanted: SpeedProfile
    standing: list[Wall]
    predictions: list[Prediction]
    speed_limit: float


class Timing:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._patient, self._bold = Optimiser(model), Optimiser(model)

    def cheapest(self, setting: Setting, choices: list[Choice]) -> tuple[Choice, Optimum] | None:
        """None if no choice has a trajectory that keeps its constraints."""
        solved = [
            (choice, optimum)
            for choice, optimiser in zip(choices, (self._patient, self._bold), strict=False)
            if (optimum := self._solve(optimiser, setting, choice)).solution.feasible
        ]
        if len(solved) < 2:
            return solved[0] if solved else None
        # Each was shaped by speeds that suit its own stop lines. Only a common wish compares them.
        yardstick = self._pose(self._bold, replace(setting, predictions=[]), Choice([])).program
        return min(solved, key=lambda each: yardstick.values(each[1].solution.x)[0])

    def _solve(self, optimiser: Optimiser, setting: Setting, choice: Choice) -> Optimum:
        model, problem = self._model, self._pose(optimiser, setting, choice)
        # The way has passed the exact check, so it is never too close.
        on_the_way = problem.program.distances(problem.guess) - 0.03 * model.scale
        least = np.minimum(on_the_way, model.radius)
        least[MOVING] = model.radius if choice.swerves else -np.inf
        return optimiser.solve(problem, least)

    def _pose(self, optimiser: Optimiser, setting: Setting, choice: Choice) -> Problem:
        model, start, path = self._model, setting.start, setting.way.planned.path
        channel, walls = setting.way.channel, setting.standing + choice.walls
        times, target = times_of(model, start), setting.wanted.drive(walls)
        clock = model.shared.trajectory.step_s * np.arange(len(target))
        line = stretch(path, -model.scale, path[-1, S] + model.scale, SPACING_M * model.scale)

        own = sample(path, np.interp(times, clock, target[:, 0]), np.zeros(len(times)))
        users = self._passed(setting, choice, own)
        moving = moving_hulls(model, users, times, own) if users else no_hulls(model)
        aim = Aim(
            line,
            speeds_at(model, target, times),
            np.full(model.own.steps, model.own.way_pull),
            np.full(model.own.steps, model.own.weights.alignment),
            # Any lower, and turning aside would be a cheap way to slow down along the line.
            model.own.weights.speed,
            (channel.left, channel.right, moving),
        )
        safe = np.min([wall.safe for wall in walls], axis=0)
        at_most = safe[np.searchsorted(clock, times[1:] + 1e-6) - 1]
        # Even at full speed from here on, a point further back would miss a deadline.
        remaining = np.maximum(choice.deadlines[:, :1] - times[1:], 0.0)
        fastest = max(setting.speed_limit, setting.wanted.speed)
        at_least = (choice.deadlines[:, 1:] - fastest * remaining).max(axis=0, initial=-math.inf)
        at_least = np.minimum(at_least - _DEADLINE_SLACK_M * model.scale, at_most - 0.01)
        limits = Limits(setting.speed_limit, model.own.steering_share, at_most, at_least)
        return optimiser.pose(start, aim, limits, self._guide(setting, choice))

    def _guide(self, setting: Setting, choice: Choice) -> Path:
        """The way, moved over to the side on which road users are to be passed."""
        path, stations = setting.way.planned.path, setting.wanted.stations
        if not choice.swerves:
            return path
        offsets: Array = np.mean(list(choice.swerves.values()), axis=0)
        easing = np.minimum(stations / (_SWERVE_IN_M * self._model.scale), 1.0) ** 2
        return sample(path, stations, offsets * easing)

    def _passed(self, setting: Setting, choice: Choice, own: Path) -> list[Prediction]:
        """Those who go by at the side. Stop lines deal with the rest, and followers keep back."""
        waited_for = {wall.road_user for wall in choice.walls}

        def goes_by(user: Prediction) -> bool:
            now, heading = user.manoeuvres[0][0], own[0, HEADING]
            local = complex(*(now - own[0])[X : Y + 1]) * np.exp(-1j * heading)
            if user.parked or user.track.id in waited_for:
                return user.parked and user.vulnerable
            if (
                local.real < 0
                and abs(local.imag) < self._model.body.half_width + user.body.half_width
            ):
                return False
            return user.along_reference or abs(math.sin(now[HEADING] - heading)) < _CROSSING

        return [
            each for each in setting.predictions if each.track.id in choice.swerves or goes_by(each)
        ]
