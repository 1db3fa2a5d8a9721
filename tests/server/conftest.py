from tests.server.haste import haste  # noqa: F401
