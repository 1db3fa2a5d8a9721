"""The standing world after the left-right decision: hulls, the line between them, and any stop."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.ndimage import gaussian_filter1d, maximum_filter1d, minimum_filter1d

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import (
    CURVATURE,
    HEADING,
    Path,
    S,
    X,
    Y,
    points_of,
    project_in_order,
    sample,
    through,
)
from farhelm_agent.planning.bertha.hulls import standing_hulls
from farhelm_agent.planning.bertha.model import Model
from farhelm_agent.planning.bertha.pseudo_distance import Polygons
from farhelm_agent.planning.bertha.sides import easier_side, tied_sides
from farhelm_agent.planning.bertha.stixels import Sides, Stixels, stixels_of
from farhelm_agent.planning.cycle import Guidance
from farhelm_agent.planning.free_space import FreeSpace
from farhelm_agent.planning.sqp.program import Indices

SPACING_M = 0.5
_SMOOTHING_M = 1.5
_END_APPROACH_M = 8.0
"""Over this distance before the end, arriving on the pose comes to matter more than comfort."""
_OUT_OF_THE_WAY = 2.0
"""In passages. What lies further from the vehicle's way than this stays on the side that it is."""
_DEEPEST = 0.7
"""The furthest that the line moves toward the centre of a bend, as a share of its radius."""


@dataclass(frozen=True)
class Channel:
    left: Polygons
    right: Polygons
    reference: Path
    line: Path
    """The reference, row by row, bent round the hulls. Station 0 is beside the vehicle."""
    closed_at: float
    """The reference's station of the stop line, if the cut is not empty; else infinite."""


def channel_of(
    model: Model, guidance: Guidance, space: FreeSpace, ahead: Path, reach: float
) -> Channel:
    """`ahead` is where the vehicle was last going, from where it is. The line runs for `reach`."""
    body, spacing, here = model.body, SPACING_M * model.scale, guidance.station
    # Rows at fixed stations, so that nothing shimmers as the vehicle moves.
    rows = np.arange((here - model.profile.length_m) // spacing, (here + reach) // spacing + 2)
    reference = sample(guidance.reference, rows * spacing, np.zeros(len(rows)))
    padding = model.padding(space.raster.resolution)
    last = min(guidance.end + body.ahead + padding, here + model.horizon)
    known = reference[: np.searchsorted(reference[:, S], last) + 1]
    stixels = stixels_of(model, space, guidance.region, known)

    passage = 2 * (model.radius + padding)
    sides, closed_at = _sides(model, stixels, reference, ahead, (here, last), passage)
    outline_sides = sides[stixels.owners]
    left, right = (
        standing_hulls(model, stixels.outline[own], stixels.stations[stixels.owners[own]], padding)
        for own in (outline_sides > 0, outline_sides < 0)
    )
    offsets = _offsets(model, reference, stixels, sides, padding, guidance.end)
    line = through(points_of(sample(reference, reference[:, S].copy(), offsets)))
    line[:, S] -= np.interp(here, reference[:, S], line[:, S])
    return Channel(left, right, reference, line, closed_at)


def _sides(
    model: Model,
    stixels: Stixels,
    reference: Path,
    ahead: Path,
    span: tuple[float, float],
    passage: float,
) -> tuple[Sides, float]:
    (here, last), body, stations = span, model.body, stixels.stations
    sides = np.zeros(len(stations), dtype=np.int64)
    # What the vehicle is already passing is on the side that it is on.
    local = (stixels.points - ahead[0, X : Y + 1]) @ (1, 1j) * np.exp(-1j * ahead[0, HEADING])
    abreast = (stations <= here + body.ahead) & (stations > here - body.behind - model.radius)
    abreast &= (local.real > -body.behind) | (np.abs(local.imag) > body.half_width)
    sides[abreast] = np.where(stixels.bounds, stixels.bounds, np.sign(local.imag))[abreast]

    coming = (stations > here + body.ahead) & (stations < last)
    decision = tied_sides(stixels.points[coming], stixels.bounds[coming], passage)
    sides[coming] = decision.sides
    closed_at = float(stations[coming][decision.cut].min(initial=math.inf))
    # The sides of a closed way mean nothing, and would only funnel the vehicle into a corner.
    before_it = stations < closed_at - model.profile.length_m
    sides[~before_it] = 0

    groups = np.full(len(stations), -1)
    groups[coming] = decision.groups
    groups[(sides != 0) | ~before_it] = -1
    going = project_in_order(reference, points_of(ahead), here, 2 * model.profile.length_m)
    _settle(model, stixels, sides, groups, going, passage)
    return sides, closed_at


def _settle(
    model: Model, stixels: Stixels, sides: Sides, groups: Indices, going: Array, passage: float
) -> None:
    """Gives each loose group a side, nearest first. `going` has stations and offsets."""
    places = np.column_stack([stixels.stations, stixels.offsets])
    # Leaning to where the vehicle was going keeps a decision from flipping.
    expected = np.interp(places[:, 0], np.maximum.accumulate(going[:, 0]), going[:, 1], right=0.0)
    leanings = places[:, 1] - expected
    near = (groups >= 0) & (np.abs(leanings) < _OUT_OF_THE_WAY * passage)
    contested = sorted(np.unique(groups[near]), key=lambda name: places[groups == name, 0].min())
    aside = (groups >= 0) & ~np.isin(groups, contested)
    sides[aside] = np.sign(leanings[aside])
    for name in contested:
        members = groups == name
        # The vehicle has to get there from where it is, as if through a gate.
        left, right = (
            np.vstack([places[sides == side], going[0] + (0.0, side * passage / 2)])
            for side in (1, -1)
        )
        sides[members] = easier_side(
            places[members], leanings[members], (left, right), passage, model.profile.length_m
        )


def _offsets(
    model: Model, reference: Path, stixels: Stixels, sides: Sides, padding: float, end: float
) -> Array:
    """The least detour that clears every hull, were each tapered as in figure 4b."""
    stations, spacing = reference[:, S], SPACING_M * model.scale
    rows = np.clip(np.rint((stixels.stations - stations[0]) / spacing), 0, len(stations) - 1)
    comfort = model.comfort * np.clip((end - stations) / (_END_APPROACH_M * model.scale), 0, 1)
    behind, ahead = (math.ceil(each / spacing) for each in (model.body.behind, model.body.ahead))
    size, slope = behind + ahead + 1, model.own.taper * stations
    limits, tapered = [], []
    for side in (1, -1):
        nearest, own = np.full(len(stations), 1e3), sides == side
        np.minimum.at(nearest, rows[own].astype(int), side * stixels.offsets[own])
        room = minimum_filter1d(nearest, size, mode="nearest", origin=behind - size // 2)
        room -= model.radius + padding + comfort
        leaving = np.minimum.accumulate(room - slope) + slope
        nearing = np.minimum.accumulate((room + slope)[::-1])[::-1] - slope
        limits.append(side * room)
        tapered.append(side * np.minimum(leaving, nearing))
    offsets = np.zeros(len(stations))
    for high, low in (tapered, limits):
        offsets = np.where(low > high, (low + high) / 2, np.clip(offsets, low, high))
    width = _SMOOTHING_M / SPACING_M
    leftward, rightward = (
        _DEEPEST
        / maximum_filter1d(np.maximum(side * reference[:, CURVATURE], 1e-6), int(4 * width))
        for side in (1, -1)
    )
    return np.asarray(
        gaussian_filter1d(np.clip(offsets, -rightward, leftward), width, mode="nearest")
    )
