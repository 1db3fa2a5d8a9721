"""What a simulated vehicle calls for help about, and where a demo's fleet gets into trouble."""

import itertools
import math
import re
from dataclasses import replace

from farhelm_agent.geography import Anchor
from farhelm_agent.vehicle import HelpCall
from farhelm_protocol.messages.help import Urgency
from farhelm_sim.scenario import Scenario

PROBLEMS = (
    "building-site",
    "oncoming",
    "car-park",
    "crossroads",
    "busy-junction",
    "dead-end",
    "pedestrian",
    "two-turns",
    "side-street",
)
"""The built-in scenarios in which a vehicle is stuck and can be got going again."""
_TOWN = Anchor("EPSG:32632", 456_000.0, 5_428_000.0)
"""The built-in streets are made up. They are laid out around this point in Karlsruhe."""
_SPACING_M = 700.0
_PLACES = 24
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def call_of(scenario: Scenario) -> HelpCall:
    """The problem's first sentence. It is urgent among traffic, and least so off the roads."""
    urgency: Urgency = "high" if scenario.timetables else "normal" if scenario.lanes else "low"
    return HelpCall(re.split(r"(?<=\.)\s+(?=[A-Z])", scenario.problem, maxsplit=1)[0], urgency)


class Troubles:
    """Deals out problems, and places for them, in turn to all the vehicles of a demo."""

    def __init__(self, first: Scenario, *, on_earth: bool) -> None:
        """The places lie around `first`, if its map says where that is."""
        self._ids = itertools.cycle(sorted(PROBLEMS, key=lambda each: each == first.id))
        self._spots = itertools.cycle(range(1, _PLACES + 1))
        self._centre = _TOWN if on_earth else None
        if on_earth and (own := first.anchor):
            self._centre = replace(own, x=own.x + first.start[0], y=own.y + first.start[1])

    def next_problem(self) -> str:
        return next(self._ids)

    def next_place(self) -> Anchor | None:
        """For a scenario without one: on a sunflower's spiral, whose points all keep apart."""
        if (centre := self._centre) is None:
            return None
        spot = next(self._spots)
        radius, angle = _SPACING_M * math.sqrt(spot), spot * _GOLDEN_ANGLE
        east, north = radius * math.cos(angle), radius * math.sin(angle)
        return replace(centre, x=centre.x + east, y=centre.y + north)
