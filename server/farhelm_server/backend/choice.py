"""Which backend the settings ask for."""

from farhelm_server.backend.interface import Backend
from farhelm_server.backend.local import LocalBackend
from farhelm_server.backend.nats_backend import NatsBackend
from farhelm_server.settings import TowerSettings


def open_backend(settings: TowerSettings) -> Backend:
    """Raises BackendError."""
    if settings.nats_url:
        return NatsBackend(settings.nats_url.get_secret_value())
    return LocalBackend(settings.data_dir)
