"""The checker and a vehicle in simulated time."""

from pathlib import Path

from farhelm_server.conformance.examination import Examination

EXAMPLE = Path(__file__).parents[2] / "examples" / "protocol_client.py"
STEP_S = 0.02


class ExampleVehicle:
    """The example's cart, with pieces of its source replaced."""

    def __init__(self, *replacements):
        source = EXAMPLE.read_text()
        for right, wrong in zip(replacements[::2], replacements[1::2], strict=True):
            assert right in source
            source = source.replace(right, wrong)
        module = {"__name__": "protocol_client"}
        exec(source, module)
        self.cart = module["Cart"]()
        self.receive, self.poll = self.cart.receive, self.cart.poll

    def connect(self, now):
        self.cart.connect()

    def step(self, now, connected):
        self.cart.tick(now, STEP_S)


def examine(vehicle, consent=lambda warning: True, each_step=lambda examination: None):
    """The vehicle reconnects as soon as it may. Returns the finished examination."""
    examination = Examination(consent)
    for tick in range(round(300 / STEP_S)):
        now = tick * STEP_S
        if not examination.probe.connected and examination.probe.accepting:
            examination.open()
            vehicle.connect(now)
        connected = examination.probe.connected
        vehicle.step(now, connected)
        for frame in vehicle.poll(now) if connected else ():
            examination.receive(frame, now)
        each_step(examination)
        for item in examination.poll(now):
            if not isinstance(item, bytes):
                examination.closed()
            elif examination.probe.connected:
                vehicle.receive(item, now)
        if examination.finished:
            return examination
    raise AssertionError("the examination never ends")


def titles(examination, *verdicts):
    return {each.title: each.detail for each in examination.findings if each.verdict in verdicts}
