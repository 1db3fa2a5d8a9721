import os
from pathlib import Path

import pytest
from hypothesis import settings
from hypothesis.internal.conjecture import providers

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")
# It would parse all our loaded modules for constants, so that examples depend on earlier tests.
if hasattr(providers, "_local_constants"):
    providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture(scope="session")
def shared():
    """The folder of public maps and missions, which is not part of the repository."""
    folder = Path(os.environ.get("FARHELM_DATA", Path(__file__).parents[2] / "shared"))
    if not (folder / "missions").is_dir():
        pytest.skip(f"no maps and missions in {folder}; set FARHELM_DATA")
    return folder
