"""Map files. A new format is one reader that returns a `StreetMap`, and one case here."""

import warnings
from pathlib import Path

from farhelm_agent.files import InputError
from farhelm_sim.maps.street_map import StreetMap

MAP_SUFFIXES = (".xml", ".pb", ".osm", ".yaml", ".yml")
MAP_FORMATS = "CommonRoad (.xml, .pb), Lanelet2 (.osm) or ROS (the .yaml beside the image)"


def load_map(path: Path, traffic: bool = True) -> StreetMap:
    """Raises InputError. Without `traffic`, the recorded road users are not read."""
    # Readers are imported late, because their libraries take time that built-in scenarios can save.
    match path.suffix.lower():
        case ".xml" | ".pb":
            with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
                from farhelm_sim.maps.commonroad import read_commonroad

            return read_commonroad(path, traffic)
        case ".osm":
            from farhelm_sim.maps.lanelet2 import read_lanelet2

            return read_lanelet2(path)
        case ".yaml" | ".yml":
            from farhelm_sim.maps.ros import read_ros_map

            return read_ros_map(path)
    raise InputError(path, f"is not a map; give {MAP_FORMATS}")


def map_files(path: Path) -> list[Path]:
    """The map's own file and, of a ROS map, its image. Raises InputError."""
    if path.suffix.lower() not in (".yaml", ".yml"):
        return [path]
    from farhelm_sim.maps.ros import image_of

    return [path, image_of(path)]
