"""The maps that the networks are compared on, and never trained or tuned on."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from farhelm_sim.campaign.schedule import gather
from farhelm_sim.maps import MAP_SUFFIXES
from farhelm_sim.scenario import Scenario, load_scenario


def load_maps(paths: Iterable[str]) -> list[Scenario]:
    """Folders are searched to any depth. Raises InputError, but only warns of a folder's files."""
    places: list[str] = []
    for given in paths:
        files = Path(given).rglob("*") if Path(given).is_dir() else ()
        folders = {str(each.parent) for each in files if each.suffix.lower() in MAP_SUFFIXES}
        places += sorted(folders) or [given]
    return [replace(each, timetables=()) for each in gather(places, load_scenario).values()]
