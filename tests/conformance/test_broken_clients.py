"""The example client passes, and each fault that is put into it is found by the right check."""

import ast
import math
import sys

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from tests.conformance.rig import EXAMPLE, STEP_S, ExampleVehicle, examine, titles
from tests.protocol.mutations import mutated_frames

ON_TIME = "if now - self.vouched_at > 3 or (self.stick and now - self.stick_at > 1):"
LATCH = 'self.latch("minimal_risk_stop", now)'
# A fault: the first check that must fail, then pairs of the example's source and its replacement.
FAULTS = {
    "another version": ("opens with", '"protocol": 1', '"protocol": 2'),
    "millimetres": ("opens with", '"wheelbase_m": 1.6', '"wheelbase_m": 1600'),
    "no hello": ("opens with", 'self.send("vehicle_hello"', "dict(**{}"),
    "text frames": ("opens with", "append(msgpack.packb(", "append(str("),
    "a state without a phase": ("sends its state once", '"phase": self.phase, ', ""),
    "few states": (
        "often enough",
        "self.acknowledged < 25",
        "self.acknowledged < 25 and now % 0.5 < 0.02",
    ),
    "milliseconds": ("stamps are seconds", "stamp=now", "stamp=now * 1000"),
    "a compass": ("fit its profile", "math.remainder(self.yaw, math.tau)", "90 - self.yaw"),
    "no heartbeat": ("heartbeat", 'self.send("ack"', 'now < 0.5 and self.send("ack"'),
    "acks counted": (
        "counts frames",
        'self.received += message["type"] != "ack"',
        "self.received += 1",
    ),
    "no answers": ("answers intents", 'self.send("intent_result"', "dict(**{}"),
    "strict fields": (
        "unknown fields",
        'command["epoch"] != self.epoch',
        'command["epoch"] != self.epoch or len(command) > 6',
    ),
    "no memory of ids": ("repeated id", 'if message["id"] not in self.answers', "if True"),
    "any age": ("intent on an old view", "else 3)", "else 1e9)"),
    "any future": ("future view", "0 <= age <=", "age <="),
    "any epoch": ("present lease", 'command["epoch"] != self.epoch', "False"),
    "newer epochs": ("present lease", '["epoch"] != self.epoch', '["epoch"] < self.epoch'),
    "a stop needs the lease": (
        "any age and epoch",
        'if kind == "emergency_stop"',
        'if kind == "emergency_stop" and command["epoch"]',
    ),
    "a boot for each socket": ("reconnects", '"boot": self.boot', '"boot": secrets.token_hex(8)'),
    "the epoch forgotten": ("reconnects", '"epoch": self.epoch}', '"epoch": 0}'),
    "a reconnection lifts a stop": (
        "reconnects",
        "identity = {",
        'self.phase = "waiting"; identity = {',
    ),
    "an overtaken engage": ("before a stop", "< self.latched_at", "< 0"),
    "queued drive commands": ("drive commands on an old view", "(1.5 if", "(1e9 if"),
    "the last holder's stick": (
        "an old lease",
        "!= self.epoch:",
        '!= self.epoch and kind != "drive":',
    ),
    "km/h": ("sets off and stops", '"speed_mps": self.speed', '"speed_mps": self.speed * 3.6'),
    "no hold-to-drive": ("sets off and stops", ' and stick["hold"]', ""),
    "feet": ("speed agrees", '"x": self.x', '"x": self.x / 0.3048'),
    "yaw from north": ("yaw agrees", "remainder(self.yaw,", "remainder(self.yaw - math.pi / 2,"),
    "right is positive": ("steering agrees", "self.steer = stick[", "self.steer = -stick["),
    "a stop that is only shown": (
        "brakes for",
        "= phase, now, None",
        "= phase, now, self.stick",
        'kind == "drive" and self.phase == "engaged"',
        'kind == "drive"',
    ),
    "no stop at a hand-over": ("changes hands", f"{LATCH}  # control", "# control"),
    "no latch": ("operator falls silent", ON_TIME, "if False:"),
    "acks taken for the operator": (
        "operator falls silent",
        'self.acknowledged = message["received"]',
        'self.acknowledged = message["received"]; self.stick_at = self.vouched_at = now',
    ),
    "a watchdog that needs the link": (
        "link falls silent",
        ON_TIME,
        "if self.sent - self.acknowledged < 15 and self.stick and now - self.stick_at > 1:",
        " and now - self.stick_at < 0.3",
        "",
    ),
}


def test_the_example_passes_every_check_within_the_room_that_it_was_told_of():
    vehicle, warnings = ExampleVehicle(), []
    examination = examine(vehicle, consent=lambda warning: not warnings.append(warning))
    assert titles(examination, "fail", "warn", "skip") == {}
    assert "MOVE cart: forward at 0.4 m/s for up to 12 m" in warnings[0]
    assert 1 < math.hypot(vehicle.cart.x, vehicle.cart.y) < 12
    assert vehicle.cart.phase == "emergency_stop"


def test_the_example_imports_nothing_of_ours():
    nodes = list(ast.walk(ast.parse(EXAMPLE.read_text())))
    names = {alias.name for node in nodes if isinstance(node, ast.Import) for alias in node.names}
    names |= {node.module for node in nodes if isinstance(node, ast.ImportFrom)}
    assert names - sys.stdlib_module_names == {"msgpack", "websockets"}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_broken_client_fails_the_check_for_its_fault(fault):
    title, *replacements = FAULTS[fault]
    failures = titles(examine(ExampleVehicle(*replacements)), "fail")
    assert title in next(iter(failures), "nothing failed"), failures


@pytest.mark.parametrize(
    ("title", "right", "wrong"),
    [
        ("holds its streams back in a stall", "self.acknowledged < 25", "self.acknowledged < 1e9"),
        ("sends what its sensors promise", 'modes=["direct"]', 'modes=[], sensors=["grid"]'),
        ("refuses an intent on an old view", '"stale_view"', '"too_old"'),
    ],
)
def test_what_is_wrong_but_safe_is_only_a_warning(title, right, wrong):
    examination = examine(ExampleVehicle(right, wrong))
    assert list(titles(examination, "warn", "fail")) == [title]
    assert not examination.failed


def test_a_client_whose_control_waits_for_its_socket_fails():
    vehicle = ExampleVehicle()
    vehicle.step = lambda now, connected: connected and vehicle.cart.tick(now, STEP_S)
    assert list(titles(examine(vehicle), "fail")) == ["stops when the socket closes"]


def never_engaged(vehicle):
    def check(examination):
        assert vehicle.cart.phase != "engaged"

    return check


def test_nothing_is_engaged_while_the_answer_is_awaited_nor_after_a_no():
    vehicle, answers = ExampleVehicle(), iter([None] * 300 + [False])
    examination = examine(vehicle, lambda warning: next(answers), never_engaged(vehicle))
    assert set(titles(examination, "skip").values()) == {"Moving the vehicle was not allowed."}
    assert not examination.failed


def test_a_vehicle_that_has_failed_at_rest_is_never_engaged():
    vehicle = ExampleVehicle(*FAULTS["a stop needs the lease"][1:])
    assert examine(vehicle, each_step=never_engaged(vehicle)).failed


def test_a_yes_does_not_pass_to_whoever_connects_next():
    vehicle, asked = ExampleVehicle(), []

    def leave_when_asked(examination):
        never_engaged(vehicle)(examination)
        if len(asked) == 1:
            examination.closed()

    def consent(warning):
        asked.append(warning)
        return len(asked) > 5 or None

    examination = examine(vehicle, consent, leave_when_asked)
    assert set(titles(examination, "skip").values()) == {
        "The vehicle left before it could be moved."
    }


def test_a_vehicle_that_arrives_moving_is_sent_no_command():
    vehicle = ExampleVehicle('"speed_mps": self.speed', '"speed_mps": 1')
    assert list(titles(examine(vehicle), "fail")) == ["stands, so that it can be commanded"]
    assert vehicle.cart.answers == {}


def test_a_vehicle_that_does_not_stop_by_itself_is_stopped():
    vehicle = ExampleVehicle(ON_TIME, "if False:", " and now - self.stick_at < 0.3", "")
    assert examine(vehicle).failed
    assert vehicle.cart.speed > 0
    assert (vehicle.cart.phase, vehicle.cart.stick) == ("emergency_stop", None)


@settings(max_examples=5)
@given(st.lists(mutated_frames, min_size=10, max_size=10), st.integers(1, 100))
def test_mutated_frames_end_in_a_report(frames, spacing):
    due = iter([each for frame in frames for each in (*[None] * spacing, frame)])

    def interfere(examination):
        if (frame := next(due, None)) is not None:
            examination.receive(frame, examination.probe.now)

    assert (
        examine(ExampleVehicle(), each_step=interfere).findings[-1].title
        == "sent only valid frames"
    )
