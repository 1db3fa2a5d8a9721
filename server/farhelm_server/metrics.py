"""The tower's figures, for Prometheus."""

import time
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import get_args

from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from farhelm_protocol import Command, Reason
from farhelm_protocol.messages.help import Urgency
from farhelm_server.core.tower import Role, Tower
from farhelm_server.witness import Witness

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class Tally(Witness):
    def __init__(self) -> None:
        self.refusals: Counter[str] = Counter()
        self.actions: Counter[str] = Counter()

    def commanded(
        self, command: Command, frame: bytes, operator: str, refusal: Reason | None, now: float
    ) -> None:
        if refusal:
            self.refusals[refusal.code] += 1

    def acted(self, operator: str, action: str, vehicle: str, detail: str = "") -> None:
        self.actions[action] += 1


class Metrics(Collector):
    def __init__(self, tower: Tower, tally: Tally) -> None:
        self._tower, self._tally = tower, tally
        self._registry = CollectorRegistry()
        self._registry.register(self)
        ProcessCollector(registry=self._registry)

    def text(self) -> bytes:
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        fleet, sockets = self._tower.fleet(time.monotonic()), self._tower.sockets()
        online = [each for each in fleet.vehicles if each.online]
        states = {"online": len(online), "offline": len(fleet.vehicles) - len(online)}
        yield _gauge("vehicles", "Vehicles on all towers", "state", states)
        held = sum(each.holder is not None for each in fleet.vehicles)
        yield GaugeMetricFamily("farhelm_leases", "Vehicles that an operator holds", held)
        calls = {u: sum(each.urgency == u for each in fleet.queue) for u in get_args(Urgency)}
        yield _gauge("help_requests", "Calls for help that are open", "urgency", calls)
        longest_s = max((each.waited_s for each in fleet.queue), default=0.0)
        yield GaugeMetricFamily("farhelm_help_wait_seconds", "The oldest open call", longest_s)
        rtts_s = {each.vehicle: each.rtt_ms / 1000 for each in online if each.rtt_ms is not None}
        yield _gauge("link_rtt_seconds", "Between a vehicle and its tower", "vehicle", rtts_s)
        rates = {each.vehicle: each.uplink_kbit_s * 125 for each in online}
        yield _gauge("uplink_bytes_per_second", "Telemetry, without video", "vehicle", rates)
        yield _gauge("alerts", "Alerts in force", "code", {each.code: 1 for each in fleet.alerts})
        open_sockets = {role: sockets[role] for role in get_args(Role)}
        yield _gauge("sockets", "Open sockets on this tower", "role", open_sockets)
        frames = {role: self._tower.traffic[role] for role in get_args(Role)}
        yield _counter("frames", "Frames that this tower has received", "role", frames)
        yield _counter("refused_commands", "Refused by this tower", "code", self._tally.refusals)
        yield _counter("operator_actions", "As in the audit log", "action", self._tally.actions)


def _gauge(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = GaugeMetricFamily(f"farhelm_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family


def _counter(name: str, meaning: str, label: str, values: Mapping[str, float]) -> Metric:
    family = CounterMetricFamily(f"farhelm_{name}", meaning, labels=[label])
    for key, value in values.items():
        family.add_metric([key], value)
    return family
