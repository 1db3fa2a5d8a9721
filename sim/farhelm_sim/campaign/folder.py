"""A campaign's folder. Each drive is a file that appears whole, so a kill loses none."""

import hashlib
import json
import logging
from pathlib import Path

from farhelm_agent.files import InputError, read_text
from farhelm_sim.campaign.records import FORMAT_VERSION, Drive, Trial
from farhelm_sim.reports.whole_files import write_whole

_log = logging.getLogger(__name__)


class Folder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._drives = path / "drives"

    def create(self) -> None:
        self._drives.mkdir(parents=True, exist_ok=True)

    def add(self, drive: Drive) -> None:
        write_whole(self._drives / _file_name(drive.trial), drive.model_dump_json())

    def drives(self) -> list[Drive]:
        """Raises InputError for a newer format. A damaged file is left out, and so driven again."""
        found = (_read(path) for path in sorted(self._drives.glob("*.json")))
        return list({drive.trial: drive for drive in found if drive}.values())


def _file_name(trial: Trial) -> str:
    # Without the defaults, a field that a later release adds renames no file.
    named = trial.model_dump_json(exclude_defaults=True)
    return hashlib.sha256(named.encode()).hexdigest()[:20] + ".json"


def _read(path: Path) -> Drive | None:
    try:
        values = json.loads(read_text(path, 64 * 2**20))
        if not values["version"] > FORMAT_VERSION:
            return Drive.model_validate(values)
    except (ValueError, LookupError, TypeError, RecursionError):
        _log.warning("%s: is damaged, and is left out", path)
        return None
    cause = f"is newer than format {FORMAT_VERSION}, which this release reads"
    raise InputError(path, f"{cause}; upgrade Farhelm", "version")
