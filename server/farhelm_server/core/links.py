"""Each vehicle's shaped link, which its control socket and its video socket share."""

import random
from collections.abc import Collection

from farhelm_protocol import LinkShape
from farhelm_protocol.shaper import LinkShaper
from farhelm_server.settings import TowerSettings


class Link:
    def __init__(self, settings: TowerSettings, seeds: random.Random) -> None:
        self.ever_shaped = settings.link != LinkShape()
        """Until then frames need not pass it, which is how a fleet's tower runs."""
        self.up, self.down = (
            LinkShaper(settings.link, seeds.getrandbits(32), uplink, settings.traces)
            for uplink in (True, False)
        )

    @property
    def shape(self) -> LinkShape:
        return self.up.shape

    def reshape(self, shape: LinkShape) -> None:
        self.up.shape = self.down.shape = shape
        self.ever_shaped |= shape != LinkShape()


class Links:
    """A link outlasts its sockets, so a reconnection escapes neither a cut nor a recorded stall."""

    def __init__(self, settings: TowerSettings, seed: int) -> None:
        self._settings, self._seeds = settings, random.Random(seed)
        self._links: dict[str, Link] = {}
        self._reshaped: set[str] = set()
        self.any_shaped = settings.link != LinkShape()
        """Whether a link may be holding frames."""

    def of(self, vehicle: str) -> Link:
        if vehicle not in self._links:
            self._links[vehicle] = Link(self._settings, self._seeds)
        return self._links[vehicle]

    def reshape(self, vehicle: str, shape: LinkShape) -> None:
        self.of(vehicle).reshape(shape)
        self._reshaped.add(vehicle)
        self.any_shaped = True

    def reset(self, vehicle: str) -> None:
        self.of(vehicle).reshape(self._settings.link)
        self._reshaped.discard(vehicle)

    def keep_only(self, vehicles: Collection[str | None]) -> None:
        """Those that were given a shape stay too: their vehicle may be yet to come."""
        for name in self._links.keys() - vehicles - self._reshaped:
            del self._links[name]
