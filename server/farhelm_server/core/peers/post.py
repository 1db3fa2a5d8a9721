"""The other towers that have been heard from, and the letters to them."""

from dataclasses import dataclass, field

from farhelm_server.backend.interface import Bus
from farhelm_server.core.peers.letters import Bulletin, Letter, Relayed, seal


@dataclass
class Peer:
    heard_at: float
    bulletin: Bulletin = field(default_factory=Bulletin)
    sent: int = 0
    received: int = 0
    served: set[str] = field(default_factory=set)
    """The vehicles whose picture it has been given, and whose streams it therefore gets."""


class Post:
    def __init__(self, tower: str, bus: Bus) -> None:
        self._tower, self._bus = tower, bus
        self.peers: dict[str, Peer] = {}

    def broadcast(self, bulletin: Bulletin) -> None:
        self._bus.post(None, seal(self._tower, 0, bulletin))

    def send(self, tower: str, letter: Letter) -> bool:
        """False if that tower has fallen silent."""
        if (peer := self.peers.get(tower)) is None:
            return False
        peer.sent += 1
        self._bus.post(tower, seal(self._tower, peer.sent, letter))
        return True

    def relay(self, vehicle: str, frame: bytes, *, to_all: bool = False) -> None:
        """Pass a vehicle's frame to the towers that watch it."""
        for tower, peer in self.peers.items():
            if to_all or vehicle in peer.served:
                self.send(tower, Relayed(vehicle=vehicle, frame=frame))

    def start_afresh(self, vehicle: str) -> None:
        """Have its whole picture sent again to whoever watches it."""
        for peer in self.peers.values():
            peer.served.discard(vehicle)
