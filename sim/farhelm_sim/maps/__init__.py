"""Map files. A new format is one reader that returns a `StreetMap`, and one line here."""

import warnings
from pathlib import Path

from farhelm_agent.files import InputError
from farhelm_sim.maps.street_map import StreetMap

MAP_SUFFIXES = (".xml", ".pb")


def load_map(path: Path, traffic: bool = True) -> StreetMap:
    """Raises InputError. Without `traffic`, the recorded road users are not read."""
    if path.suffix.lower() not in MAP_SUFFIXES:
        raise InputError(path, f"is not a map; CommonRoad files end in {' or '.join(MAP_SUFFIXES)}")
    # Imported late, because the library takes a third of a second that built-in scenarios can save.
    with warnings.catch_warnings(action="ignore", category=DeprecationWarning):
        from farhelm_sim.maps.commonroad import read_commonroad

    return read_commonroad(path, traffic)
