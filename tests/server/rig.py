"""A tower's core and its peers, in simulated time."""

import itertools

from tests.protocol import samples

import farhelm_protocol as wire
from farhelm_protocol import Message, encode
from farhelm_protocol.channel import Channel
from farhelm_server.core.tower import Close, Tower
from farhelm_server.identity import ANYONE
from farhelm_server.settings import TowerSettings

STEP_S = 0.02
_intent_numbers = itertools.count()


class Peer:
    """A vehicle or an operator that acknowledges what it reads, and keeps it in `inbox`."""

    def __init__(self, rig, role, identity=ANYONE):
        self.rig = rig
        self.number = rig.tower.open(role, rig.now, identity)
        self.channel = Channel(rig.now)
        self.inbox, self.frames = [], []
        self.close = None
        self.frozen = False
        """It neither reads nor writes, and its socket stays open."""
        self.unread = []
        self.attending = None
        """The vehicle for which it sends presence."""
        rig.peers[self.number] = self

    def send(self, *items):
        """Write messages or raw frames at once, past the peer's own flow control."""
        for item in items:
            frame = encode(item) if isinstance(item, Message) else item
            self.channel.window.sent(len(frame), self.rig.now)
            self.rig.tower.receive(self.number, frame, self.rig.now)
        self.rig.deliver(self.rig.tower.flush(self.rig.now))

    def intend(self, kind, **fields):
        """Send an intent, under the newest epoch that this peer knows, and return it."""
        leases = self.got(wire.Lease)
        fields.setdefault("epoch", leases[-1].epoch if leases else 0)
        intent = samples.command(kind, id=f"i{next(_intent_numbers)}", **fields)
        self.send(intent)
        return intent

    def hang_up(self):
        self.frozen = True
        self.rig.tower.closed(self.number, self.rig.now)

    def got(self, kind):
        return [message for message in self.inbox if isinstance(message, kind)]

    def last(self, kind):
        return self.got(kind)[-1]

    def refusals(self):
        """The codes of refusals of both kinds."""
        answers = self.got(wire.Refusal | wire.IntentResult)
        reasons = [getattr(answer, "reason", None) or answer.refusal for answer in answers]
        return [reason.code for reason in reasons if reason]

    def summary(self, name="car-1"):
        return {entry.vehicle: entry for entry in self.last(wire.Fleet).vehicles}.get(name)

    def read(self):
        if self.frozen:
            return
        for item in self.unread:
            assert self.close is None, "nothing may follow a close"
            if isinstance(item, Close):
                self.close = item
            elif message := self.channel.receive(item, self.rig.now):
                self.inbox.append(message)
                self.frames.append(item)
        self.unread.clear()

    def write(self):
        if self.frozen or self.close:
            return
        if self.attending and self.got(wire.Lease):
            epoch = self.last(wire.Lease).epoch
            self.channel.send(samples.command(wire.Presence, epoch, self.attending))
        for frame in self.channel.poll(self.rig.now):
            self.rig.tower.receive(self.number, frame, self.rig.now)


class Rig:
    def __init__(self, backend=None, witnesses=(), **settings):
        self.tower = Tower(TowerSettings(**settings), backend=backend, witnesses=witnesses)
        self.now = 1000.0
        self.peers = {}

    def vehicle(self, name="car-1", **hello):
        peer = Peer(self, "vehicle")
        peer.send(samples.vehicle_hello(name, **hello))
        return peer

    def viewer(self, name="Ada", watch="car-1", identity=ANYONE):
        peer = Peer(self, "operator", identity)
        peer.send(samples.operator_hello(name), wire.Watch(vehicle=watch))
        return peer

    def driver(self, name="Ada", vehicle="car-1", identity=ANYONE):
        peer = self.viewer(name, vehicle, identity)
        peer.send(wire.Claim(vehicle=vehicle))
        peer.attending = vehicle
        return peer

    def run(self, seconds, streaming=None, step_s=STEP_S):
        """Let time pass. A vehicle that is `streaming` offers a new state at every step."""
        for _ in range(round(seconds / step_s)):
            self.now += step_s
            if streaming:
                streaming.channel.send(samples.state(self.now))
            for peer in self.peers.values():
                peer.write()
            self.deliver(self.tower.poll(self.now))

    def deliver(self, output):
        for number, item in output:
            self.peers[number].unread.append(item)
        for peer in self.peers.values():
            peer.read()
