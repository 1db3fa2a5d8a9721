"""The kinds of mission. Each draws a layout at random, which `fairness` then takes or rejects.

Lengths are in metres for a full-size car, and speeds go with the root of the scale.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from farhelm_agent.compiled import Array
from farhelm_protocol.messages.telemetry import ObjectKind
from farhelm_sim.campaign.streets import Streets, Stretch

_TRIGGER_M = 5.0
_NOSE_M, _TAIL_M = 3.8, 1.0
"""From the rear axle, which is what a line is drawn for."""


@dataclass(frozen=True)
class Mover:
    kind: ObjectKind
    size: tuple[float, float]
    speed: float
    path: Array
    trigger: tuple[float, float, float]


@dataclass
class Layout:
    stretch: Stretch
    offsets: Array
    """Of the careful driver's line, at each of the stretch's points."""
    obstacles: dict[str, Array] = field(default_factory=dict)
    mover: Mover | None = None
    hidden: str | None = None
    """The obstacle that must be out of sight on the approach."""

    @property
    def line(self) -> Array:
        return self.stretch.beside(self.stretch.stations, self.offsets)


@dataclass(frozen=True)
class Site:
    """What a layout is drawn from."""

    streets: Streets
    stretch: Stretch
    width: float
    """The vehicle's."""
    random: np.random.Generator

    def between(self, low: float, high: float) -> float:
        return float(self.random.uniform(low, high))

    def side(self) -> float:
        return float(self.random.choice([-1.0, 1.0]))

    def place(self, room_after: float = 0.0) -> float:
        return self.between(30.0, max(31.0, self.stretch.stations[-1] - 32.0 - room_after))

    def swerve(self, first: float, last: float, offset: float, blend: float) -> Array:
        """Offsets that hold the body out there between two stations."""
        stations = self.stretch.stations
        inside = np.minimum(stations - (first - _NOSE_M / 2), last + _TAIL_M - stations)
        share = np.clip(1 + inside / blend, 0.0, 1.0)
        return np.asarray(offset * share**2 * (3 - 2 * share))

    def round(self, first: float, last: float, edge: float) -> Layout:
        """Still empty, with a line that passes outside an edge."""
        offset = edge + math.copysign(self.width / 2 + self.between(0.65, 1.1), edge)
        return Layout(self.stretch, self.swerve(first, last, offset, self.between(10.0, 13.0)))

    def mover(
        self, kind: ObjectKind, size: tuple[float, float], speed: float, path: Array, at: float
    ) -> Mover:
        """It sets off when the vehicle reaches the station `at`."""
        scale = self.stretch.scale
        x, y = self.stretch.beside([at + _TRIGGER_M], 0.0)[0].tolist()
        length, width = (scale * each for each in size)
        trigger = (x, y, _TRIGGER_M * scale)
        return Mover(kind, (length, width), speed * math.sqrt(scale), path, trigger)


def _parked(site: Site, first: float, last: float, side: float) -> Layout:
    edge = side * site.between(0.7, 1.2)
    layout = site.round(first, last, edge)
    layout.obstacles["parked vehicle"] = site.stretch.patch(first, last, edge, edge - 2 * side)
    return layout


def blocked(site: Site) -> Layout:
    """A vehicle stands in the lane. Half the time another makes a chicane of it."""
    first, side = site.place(10.0), site.side()
    last = first + site.between(4.0, 10.0)
    layout = _parked(site, first, last, side)
    if site.random.random() < 0.5:
        other = last + site.between(13.0, 18.0)
        layout.obstacles["skip"] = site.stretch.patch(other, other + 4.5, 2.1 * side, 4.0 * side)
    return layout


def gap(site: Site) -> Layout:
    """Barriers leave one opening, off the lane's middle and little wider than the vehicle."""
    first, middle = site.place(), site.side() * site.between(0.8, 2.2)
    last, half = first + site.between(1.0, 6.0), (site.width + site.between(0.9, 1.4)) / 2
    layout = Layout(site.stretch, site.swerve(first - 2.0, last, middle, site.between(9.0, 12.0)))
    for name, side in (("left barrier", 1), ("right barrier", -1)):
        edge = middle + side * half
        layout.obstacles[name] = site.stretch.patch(first, last, edge, edge + side * 6.0)
    return layout


def dead_end(site: Site) -> Layout:
    """The lane runs into a fenced pocket, which has to be passed on the outside."""
    first, side = site.place(6.0), site.side()
    last, edge = first + site.between(6.0, 12.0), side * site.between(1.5, 1.7)
    layout = site.round(first, last, edge)
    layout.obstacles["side fence"] = site.stretch.patch(first, last, edge - 0.15 * side, edge)
    layout.obstacles["end fence"] = site.stretch.patch(last - 0.15, last, edge, -3.0 * side)
    return layout


def hidden(site: Site) -> Layout:
    """Behind a lorry, where one would pull in again, lies something that it hides."""
    first, side = site.place(14.0), site.side()
    end = first + site.between(7.0, 10.0)
    load = end + site.between(4.0, 9.0)
    layout = site.round(first, load + 1.2, 1.25 * side)
    layout.obstacles["lorry"] = site.stretch.patch(first, end, -1.25, 1.25)
    layout.obstacles["fallen load"] = site.stretch.patch(load, load + 1.2, -0.4 * side, 0.9 * side)
    layout.hidden = "fallen load"
    return layout


def oncoming(site: Site) -> Layout | None:
    """The way round a parked vehicle is a lane on which a car is coming."""
    first = site.place(4.0)
    if (offset := site.streets.oncoming_offset(site.stretch, first)) is None:
        return None
    layout = _parked(site, first, first + site.between(4.0, 7.0), math.copysign(1.0, offset))
    start = min(first + site.between(25.0, 42.0), site.stretch.stations[-1])
    path = site.stretch.beside(np.arange(start, max(first - 35.0, 0.0), -2.0), offset)
    speed, at = site.between(4.0, 8.0), first - site.between(22.0, 29.0)
    layout.mover = site.mover("car", (4.5, 1.8), speed, path, at)
    return layout if site.streets.share_on_lanes(path) > 0.9 else None


def crossing(site: Site) -> Layout:
    """Someone walks or cycles across, timed to meet a vehicle that keeps its speed."""
    place, side, cycling = site.place(), site.side(), site.random.random() < 0.3
    speed = site.between(2.5, 4.0) if cycling else site.between(0.9, 1.7)
    lead = site.between(15.0, 21.0)
    away = speed * (lead - site.between(0.0, _NOSE_M)) / 4.0
    slant = site.between(-1.5, 1.5)
    path = site.stretch.beside([place - slant, place + slant], [side * away, -side * 5.0])
    layout = Layout(site.stretch, np.zeros(len(site.stretch.points)))
    kind: ObjectKind = "bicycle" if cycling else "pedestrian"
    layout.mover = site.mover(
        kind, (1.8, 0.6) if cycling else (0.5, 0.5), speed, path, place - lead
    )
    return layout


KINDS: dict[str, Callable[[Site], Layout | None]] = {
    "blocked": blocked,
    "gap": gap,
    "dead-end": dead_end,
    "hidden": hidden,
    "oncoming": oncoming,
    "crossing": crossing,
}
