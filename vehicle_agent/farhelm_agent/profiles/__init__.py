"""Vehicle profiles: the built-in ones beside this file, or a user's own."""

from pathlib import Path

from farhelm_agent.files import Document, find_file, read_toml
from farhelm_protocol import VehicleProfile

BUILTIN_PROFILES = {path.stem: path for path in sorted(Path(__file__).parent.glob("*.toml"))}


class _ProfileFile(Document, VehicleProfile):
    """The wire's profile, but refusing the unknown keys that the wire ignores."""


def load_profile(name_or_path: str | Path) -> VehicleProfile:
    """Raises InputError for an unknown name or a bad file."""
    path = find_file(name_or_path, BUILTIN_PROFILES, "vehicle")
    return VehicleProfile(**read_toml(path, _ProfileFile).model_dump())
