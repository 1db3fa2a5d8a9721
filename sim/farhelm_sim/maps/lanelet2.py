"""Lanelet2 maps in OSM XML, as the Lanelet2 library and Autoware's tools write them."""

import itertools
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.files import InputError, read_bytes
from farhelm_agent.vehicle import Lane
from farhelm_sim.maps import lanelet2_tags as rules
from farhelm_sim.maps.osm import Osm, Relation, Way, read_osm
from farhelm_sim.maps.street_map import MAX_MAP_BYTES, SLIVER_M, StreetMap, listed, pave
from farhelm_sim.maps.xml_files import parse_xml
from farhelm_sim.shapes import arc_lengths, enclosed_area, without_repeats

MAX_BOUND_POINTS = 4_000_000
"""Over all lanelets and areas. A small file could otherwise use one long way again and again."""
MAX_FORK = 64
"""Lanes that begin at one place. The links between two such heaps grow with their product."""


class _UnusableError(Exception):
    """A lanelet or an area is left out, for the reason given."""


class _Bound(NamedTuple):
    way: int
    backward: bool
    points: Array

    def reversed(self) -> "_Bound":
        return _Bound(self.way, not self.backward, self.points[::-1])


def read_lanelet2(path: Path) -> StreetMap:
    notes: list[str] = []
    osm = read_osm(parse_xml(read_bytes(path, MAX_MAP_BYTES), path), path, notes)
    _check_size(osm, path)
    surfaces: list[shapely.Geometry] = []
    bounds: dict[int, tuple[_Bound, _Bound]] = {}
    spare_ids = itertools.count(max(osm.relations, default=0) + 1)
    left_out = []
    for key, relation in osm.relations.items():
        kind = relation.tags.get("type")
        try:
            if kind == "lanelet" and rules.is_paved(relation.tags):
                left, right = _aligned(*(_bound(osm, relation, side) for side in ("left", "right")))
                surfaces.append(enclosed_area(np.vstack([left.points, right.points[::-1]])))
                if rules.is_for_cars(relation.tags):
                    bounds[key] = left, right
                    if rules.is_two_way(relation.tags):
                        bounds[next(spare_ids)] = right.reversed(), left.reversed()
            elif kind == "multipolygon" and rules.is_paved_area(relation.tags):
                surfaces.append(_multipolygon(osm, relation))
        except _UnusableError as error:
            left_out.append(f"{kind} {key} ({error})")
    for key, way in osm.ways.items():
        try:
            if way.tags.get("type") in rules.PAVED_OUTLINES:
                surfaces.append(_outlined(_line(osm, key), way))
        except _UnusableError as error:
            left_out.append(f"{way.tags['type']} {key} ({error})")

    if left_out:
        notes.append(f"left out {listed(left_out)}")
    notes += rules.remarks(osm)
    if (road := pave(surfaces, SLIVER_M)) is None:
        cause = "; ".join(notes) or "a plain OpenStreetMap file must be converted to Lanelet2 first"
        raise InputError(path, f"has no lanelet that a car may use; {cause}")
    return StreetMap(
        tuple(_lanes(bounds, path)),
        road,
        _neighbours(bounds, osm),
        warnings=tuple(notes),
        anchor=osm.anchor,
        format="lanelet2",
    )


def _check_size(osm: Osm, path: Path) -> None:
    used = (key for each in osm.relations.values() for keys in each.ways.values() for key in keys)
    if sum(len(osm.ways[key].nodes) for key in used if key in osm.ways) > MAX_BOUND_POINTS:
        raise InputError(
            path, f"its bounds have more than the limit of {MAX_BOUND_POINTS:,} points"
        )


def _line(osm: Osm, key: int) -> Array:
    if key not in osm.ways:
        raise _UnusableError(f"way {key} is missing")
    try:
        rows = [osm.rows[node] for node in osm.ways[key].nodes]
    except KeyError as error:
        raise _UnusableError(f"node {error} is missing") from None
    if len(rows) < 2 or len(line := without_repeats(osm.points[rows])) < 2:
        raise _UnusableError(f"way {key} has no length")
    return line


def _bound(osm: Osm, lanelet: Relation, side: str) -> _Bound:
    ways = lanelet.ways.get(side, [])
    if len(ways) != 1:
        raise _UnusableError(f"it has {len(ways)} {side} bounds")
    return _Bound(ways[0], False, _line(osm, ways[0]))


def _aligned(left: _Bound, right: _Bound) -> tuple[_Bound, _Bound]:
    """Ways are stored in either direction. Only their roles tell which way the lanelet runs."""
    if _is_left_of(right.points, left.points):
        left = left.reversed()
    return left, right if _is_left_of(left.points, right.points) else right.reversed()


def _is_left_of(other: Array, line: Array) -> bool:
    """Judged at the other's middle, against the nearest segment of the line."""
    middle = other[len(other) // 2] if len(other) > 2 else other.mean(axis=0)
    legs, offsets = np.diff(line, axis=0), middle - line[:-1]
    squares = (legs**2).sum(axis=1)
    shares = np.clip((offsets * legs).sum(axis=1) / squares, 0, 1)
    gaps = np.hypot(*(offsets - shares[:, None] * legs).T)
    leftward = (legs[:, 0] * offsets[:, 1] - legs[:, 1] * offsets[:, 0]) / np.sqrt(squares)
    # At a corner two segments are equally near, and only their sum is sure to tell the side.
    return bool(leftward[gaps <= gaps.min() + 1e-9].sum() > 0)


def _multipolygon(osm: Osm, area: Relation) -> shapely.Geometry:
    outer, inner = (
        shapely.build_area(
            shapely.union_all(
                [shapely.LineString(_line(osm, key)) for key in area.ways.get(role, [])]
            )
        )
        for role in ("outer", "inner")
    )
    if outer.is_empty:
        raise _UnusableError("its outline is not closed")
    return outer if inner.is_empty else shapely.difference(outer, inner)


def _outlined(line: Array, way: Way) -> shapely.Geometry:
    """Autoware draws a parking space as its middle line, with a width."""
    if way.tags["type"] == "parking_space" and way.tags.get("area") != "yes":
        if (width := rules.width_of(way.tags)) is None:
            raise _UnusableError("it has no width")
        return shapely.LineString(line).buffer(width / 2, cap_style="flat")
    if len(line) < 3:
        raise _UnusableError("it encloses no area")
    return enclosed_area(line)


def _lanes(bounds: dict[int, tuple[_Bound, _Bound]], path: Path) -> Iterator[Lane]:
    """A lane leads into those whose two bounds begin where its own end."""

    def gate(key: int, end: int) -> tuple[float, ...]:
        return tuple(np.round([bound.points[end] for bound in bounds[key]], 3).ravel().tolist())

    starting: defaultdict[tuple[float, ...], list[int]] = defaultdict(list)
    for key in bounds:
        (fork := starting[gate(key, 0)]).append(key)
        if len(fork) > MAX_FORK:
            cause = f"more than the limit of {MAX_FORK} lanelets begin at the same place"
            raise InputError(path, cause, f"lanelet {fork[0]}")
    following = {place: tuple(keys) for place, keys in starting.items()}
    for key, (left, right) in bounds.items():
        paired_left, paired_right = _paired(left.points, right.points)
        yield Lane(key, paired_left, paired_right, following.get(gate(key, -1), ()))


def _paired(left: Array, right: Array) -> list[Array]:
    """With equally many points: each bound keeps its own, and gains one abreast of the other's."""
    shares = [along / along[-1] for along in map(arc_lengths, (left, right))]
    stations = np.unique(np.round(np.concatenate(shares), 7))
    return [
        np.column_stack([np.interp(stations, own, axis) for axis in line.T])
        for own, line in zip(shares, (left, right), strict=True)
    ]


def _neighbours(bounds: dict[int, tuple[_Bound, _Bound]], osm: Osm) -> dict[int, tuple[int, ...]]:
    by_right = {(right.way, right.backward): key for key, (_, right) in bounds.items()}
    beside: dict[int, tuple[int, ...]] = defaultdict(tuple)
    for key, (left, _) in bounds.items():
        other = by_right.get((left.way, left.backward))
        if other is not None and rules.may_be_crossed(osm.ways[left.way].tags):
            beside[key] += (other,)
            beside[other] += (key,)
    return dict(beside)
