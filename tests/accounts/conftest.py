import os

import pytest
from argon2 import PasswordHasher
from tests.accounts.rig import Site
from tests.server.haste import haste  # noqa: F401
from tests.server.nats_server import NatsServer

from farhelm_server.accounts import passwords


@pytest.fixture(scope="module", autouse=True)
def cheap_hashes_and_none_of_the_users_own_settings():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(passwords, "_HASHER", PasswordHasher(1, 8, 1))
        for name in os.environ.keys() - {"FARHELM_DATA"}:
            if name.startswith("FARHELM_"):
                patch.delenv(name)
        yield


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path / "data")


@pytest.fixture(params=["sqlite", "nats"])
def either_site(request, site, tmp_path):
    if request.param == "sqlite":
        yield site
    else:
        with NatsServer(tmp_path / "nats") as nats:
            yield Site(site.folder, nats.url)
