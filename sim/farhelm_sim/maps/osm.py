"""The nodes, ways and relations of an OSM file, with the nodes placed in a local frame."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from lxml import etree

from farhelm_agent.compiled import Array
from farhelm_agent.files import InputError
from farhelm_agent.geography import Anchor, utm_zone
from farhelm_protocol.messages.base import MAX_COORDINATE_M
from farhelm_sim.maps.anchor import mgrs_square

_AGREEMENT_M = 0.5
"""How far most nodes' two kinds of coordinates may differ, for the map to be anchored by them."""
_MAX_SPREAD_M = 1e6
_NO_PAIR = (math.nan, math.nan)


class Way(NamedTuple):
    tags: dict[str, str]
    nodes: list[int]


class Relation(NamedTuple):
    tags: dict[str, str]
    ways: dict[str, list[int]]
    """By role."""


@dataclass(frozen=True, slots=True)
class Osm:
    rows: dict[int, int]
    """For a node's id, its row in `points`."""
    points: Array
    ways: dict[int, Way]
    relations: dict[int, Relation]
    anchor: Anchor | None


def read_osm(root: etree._Element, path: Path, notes: list[str]) -> Osm:
    if root.tag != "osm":
        raise InputError(path, f"is not a Lanelet2 map: its root element is <{root.tag}>")
    rows: dict[int, int] = {}
    coordinates: list[tuple[float, ...]] = []
    code = ""
    for key, node, tags in _elements(root, "node", path):
        place = _pair(node, node.attrib, {"lat": 90, "lon": 180}, path)
        local = _pair(node, tags, dict.fromkeys(("local_x", "local_y"), MAX_COORDINATE_M), path)
        if place is _NO_PAIR and local is _NO_PAIR:
            raise _refusal(node, "has neither lat and lon nor local_x and local_y", path)
        rows[key] = len(coordinates)
        coordinates.append((*place, *local))
        code = code or tags.get("mgrs_code", "")
    ways = {
        key: Way(tags, [_whole(member, "ref", path) for member in way.iterchildren("nd")])
        for key, way, tags in _elements(root, "way", path)
    }
    relations = {}
    for key, relation, tags in _elements(root, "relation", path):
        members: dict[str, list[int]] = {}
        relations[key] = Relation(tags, members)
        for member in relation.iterchildren("member"):
            if member.get("type") == "way":
                members.setdefault(member.get("role", ""), []).append(_whole(member, "ref", path))
    square = mgrs_square(code)
    if code and square is None:
        notes.append(f"ignored mgrs_code {code[:40]!r}, which names no MGRS square")
    table = np.array(coordinates).reshape(-1, 4)
    points, anchor = _placed(table[:, :2], table[:, 2:].copy(), square, path)
    return Osm(rows, points, ways, relations, anchor)


def _elements(
    root: etree._Element, kind: str, path: Path
) -> Iterator[tuple[int, etree._Element, dict[str, str]]]:
    seen = set()
    for element in root.iterchildren(kind):
        # JOSM keeps what was deleted in the file.
        if element.get("action") == "delete" or element.get("visible") == "false":
            continue
        if (key := _whole(element, "id", path)) in seen:
            raise _refusal(element, f"id {key} is used twice", path)
        seen.add(key)
        tags = element.iterchildren("tag")
        yield key, element, {tag.get("k", "").strip(): tag.get("v", "").strip() for tag in tags}


def _refusal(element: etree._Element, cause: str, path: Path) -> InputError:
    return InputError(path, cause, f"line {element.sourceline}, <{element.tag}>")


def _whole(element: etree._Element, name: str, path: Path) -> int:
    text = element.get(name, "")
    try:
        return int(text)
    except ValueError:
        raise _refusal(element, f"{name} should be a whole number, not {text!r}", path) from None


def _pair(
    node: etree._Element, values: dict[str, str], limits: dict[str, float], path: Path
) -> tuple[float, ...]:
    texts = [values.get(name, "").strip() for name in limits]
    if not any(texts):
        return _NO_PAIR
    numbers = []
    for text, (name, limit) in zip(texts, limits.items(), strict=True):
        try:
            numbers.append(float(text))
        except ValueError:
            numbers.append(math.nan)
        if not abs(numbers[-1]) <= limit:
            raise _refusal(node, f"{name} should be a number within ±{limit:g}, not {text!r}", path)
    return tuple(numbers)


def _placed(
    places: Array, points: Array, square: Anchor | None, path: Path
) -> tuple[Array, Anchor | None]:
    """Local coordinates are kept. The other nodes are projected into the same frame."""
    has_place, is_local = ~np.isnan(places[:, 0]), ~np.isnan(points[:, 0])
    both = has_place & is_local
    if both.any():
        anchor = _fitted(places[both], points[both], square) or square
    elif square is None and len(places) and not is_local.any():
        zone = utm_zone(*places[0])
        east, north = zone.to_local(places[0])[0].tolist()
        anchor = replace(zone, x=east, y=north)
    else:
        anchor = square
    if not is_local.all():
        if anchor is None:
            cause = "some nodes have only lat and lon, and nothing ties them to local_x and local_y"
            raise InputError(path, f"{cause}; give every node the same kind of coordinates")
        points[~is_local] = anchor.to_local(places[~is_local])
        if not (np.abs(points[~is_local]) < _MAX_SPREAD_M).all():
            raise InputError(path, "some nodes' lat and lon lie over 1,000 km from the origin")
    return points, anchor


def _fitted(places: Array, points: Array, square: Anchor | None) -> Anchor | None:
    """The shift of UTM that gives these local coordinates, if there is one."""
    # Editors that know no place write the same one, often 0, 0, on every node.
    if not np.ptp(places, axis=0).any():
        return None
    zone = Anchor(square.crs) if square else utm_zone(*places[0])
    shifts = zone.to_local(places) - points
    if not np.isfinite(shifts).all():
        return None
    shift = np.median(shifts, axis=0)
    if np.median(np.hypot(*(shifts - shift).T)) > _AGREEMENT_M:
        return None
    return replace(zone, x=round(float(shift[0]), 3), y=round(float(shift[1]), 3))
