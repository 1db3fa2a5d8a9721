"""Seeded races between three towers whose store answers late, out of step, or not at all."""

import random
from collections import deque

import pytest
from tests.server.rig import Rig

import farhelm_protocol as wire
from farhelm_server.backend.interface import Table
from farhelm_server.backend.local import LocalBackend

VEHICLES = ["car-1", "car-2"]


class LaggingTable(Table):
    def __init__(self, store, luck):
        super().__init__()
        self._store, self._luck = store, luck
        self._requests, self._news = deque(), deque()
        store.watch(lambda key: self._later(self._take, key, store.entries.get(key)))

    def swap(self, key, value, revision, then):
        def answered(outcome):
            self._later(then, "unreachable" if self._luck.random() < 0.1 else outcome)

        self._requests.append(lambda: self._store.swap(key, value, revision, answered))

    def _later(self, function, *arguments):
        self._news.append(lambda: function(*arguments))

    def catch_up_a_little(self):
        for waiting in (self._requests, self._news):
            while waiting and self._luck.random() < 0.5:
                waiting.popleft()()


class LaggingBackend:
    reachable = True

    def __init__(self, store, luck):
        self.bus = store.bus
        self.tables = {name: LaggingTable(store.table(name), luck) for name in ("leases", "queue")}

    def table(self, name):
        return self.tables[name]


@pytest.mark.parametrize("seed", range(6))
def test_no_epoch_ever_has_two_controllers(seed):
    luck, store = random.Random(seed), LocalBackend()
    backends = [LaggingBackend(store, luck) for _ in range(3)]
    rigs = [Rig(each) for each in backends]

    def step():
        for rig, backend in zip(rigs, backends, strict=True):
            for table in backend.tables.values():
                table.catch_up_a_little()
            rig.run(0.02)

    cars = {name: rig.vehicle(name) for name, rig in zip(VEHICLES, rigs, strict=False)}
    operators = {f"op{n}": rigs[n % 3].viewer(f"op{n}") for n in range(5)}
    senders = {}
    for _ in range(400):
        name, vehicle = luck.choice(sorted(operators)), luck.choice(VEHICLES)
        choices = [
            wire.Claim(vehicle=vehicle, take_over=luck.random() < 0.5),
            wire.Release(vehicle=vehicle),
            wire.AskForControl(vehicle=vehicle),
            wire.HandOver(vehicle=vehicle, to=luck.choice(sorted(operators)), granted=True),
        ]
        if luck.random() < 0.4:
            operators[name].send(luck.choice(choices))
        # Everybody tries, under the epoch that the vehicle really has.
        epoch = max([0, *(each.epoch for each in cars[vehicle].got(wire.Lease))])
        senders[operators[name].intend(wire.Cancel, vehicle=vehicle, epoch=epoch).id] = name
        step()
    for _ in range(100):
        step()

    for car in cars.values():
        lease = None
        for message in car.inbox:
            if isinstance(message, wire.Lease):
                assert lease is None or message.epoch >= lease.epoch
                assert (
                    lease is None or message.epoch > lease.epoch or message.holder == lease.holder
                )
                lease = message
            elif isinstance(message, wire.Cancel):
                assert (message.epoch, senders[message.id]) == (lease.epoch, lease.holder)
        assert len(car.got(wire.Cancel)) > 5
    views = [[each.holder for each in rig.tower.fleet(rig.now).vehicles] for rig in rigs]
    assert views == [[car.last(wire.Lease).holder for car in cars.values()]] * 3
    assert views[0][0] is None or views[0][0] != views[0][1]
