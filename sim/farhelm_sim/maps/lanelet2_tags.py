"""What the tags of Lanelet2, and those that Autoware adds, mean for a car."""

from collections.abc import Mapping

from farhelm_sim.maps.osm import Osm
from farhelm_sim.maps.street_map import listed

Tags = Mapping[str, str]

PAVED_OUTLINES = {"parking_lot", "parking_space", "hatched_road_markings", "intersection_area"}
"""Types of way that stand for a piece of ground."""

_FOR_CARS = {"", "road", "highway", "play_street", "exit"}
_PAVED_ONLY = {"road_shoulder", "emergency_lane", "bus_lane"}
_NOT_ROAD = {
    "bicycle_lane",
    "crosswalk",
    "pedestrian_lane",
    "rail",
    "shared_walkway",
    "stairs",
    "walkway",
}
_PAVED_AREAS = {"parking", "freespace", "exit"}
_MARKINGS = {"", "solid", "solid_solid", "dashed", "dashed_solid", "solid_dashed"}
_YES, _NO = {"yes", "true", "1"}, {"no", "false", "0"}


def is_for_cars(tags: Tags) -> bool:
    """Where participants are listed, they alone may pass, whatever the subtype."""
    if any(key.startswith("participant:") for key in tags):
        return _value(tags, "participant:vehicle:car", "participant:vehicle") in _YES
    return _value(tags, "subtype") in _FOR_CARS


def is_paved(lanelet: Tags) -> bool:
    return is_for_cars(lanelet) or _value(lanelet, "subtype") in _PAVED_ONLY


def is_paved_area(tags: Tags) -> bool:
    return _value(tags, "subtype") in _PAVED_AREAS or is_for_cars({"subtype": "none", **tags})


def is_two_way(lanelet: Tags) -> bool:
    return _value(lanelet, "one_way", "one_way:vehicle:car", "one_way:vehicle") in _NO


def may_be_crossed(line: Tags) -> bool:
    """From both sides."""
    stated = _value(line, "lane_change")
    return stated in _YES if stated else _value(line, "subtype") == "dashed"


def width_of(tags: Tags) -> float | None:
    try:
        width = float(tags.get("width", ""))
    except ValueError:
        return None
    return width if 0 < width <= 100 else None


def remarks(osm: Osm) -> list[str]:
    """On tags that are newer than this reader, or mistyped."""
    subtypes = {
        _value(relation.tags, "subtype")
        for relation in osm.relations.values()
        if relation.tags.get("type") == "lanelet" and not is_paved(relation.tags)
    }
    markings = {
        _value(way.tags, "subtype")
        for way in osm.ways.values()
        if way.tags.get("type") in ("line_thin", "line_thick")
    }
    unknown = {
        "left out lanelets of unknown subtypes": subtypes - _FOR_CARS - _NOT_ROAD,
        "ignored unknown line markings": markings - _MARKINGS,
    }
    return [f"{what}: {listed(sorted(names))}" for what, names in unknown.items() if names]


def _value(tags: Tags, *keys: str) -> str:
    """Of the first of these keys that is there."""
    return next((tags[key].lower() for key in keys if key in tags), "")
