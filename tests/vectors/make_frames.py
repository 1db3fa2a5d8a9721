"""Writes frames.json: `python -m tests.vectors.make_frames`.

The frames are packed from plain maps, without our codec. Version 1 must go on reading every frame
that was ever in the file, so this only adds the cases whose titles are new.
"""

import json
import math
from pathlib import Path

import msgpack
from tests.protocol import samples

from farhelm_protocol import codec

FILE = Path(__file__).with_name("frames.json")
SAMPLES = {message.type: message for message in samples.ONE_OF_EACH}
FULL = {kind: message.model_dump() for kind, message in SAMPLES.items()}


def as_json(value):
    """JSON has no bytes, so they are written as {"hex": …}."""
    return json.loads(json.dumps(value, default=lambda data: {"hex": data.hex()}))


def least(message):
    """Without the fields that hold their defaults."""
    return {"type": message.type} | message.model_dump(exclude_defaults=True)


def accepted(title, sent, read, **packing):
    frame = msgpack.packb(sent, **packing).hex()
    to_operator = read["type"] in codec.by_type(codec.ToOperator)
    return {"title": title, "frame": frame, "to_operator": to_operator, "message": as_json(read)}


def accepted_cases():
    for kind, message in SAMPLES.items():
        yield accepted(f"{kind}, in full", FULL[kind], FULL[kind])
        if least(message) != FULL[kind]:
            yield accepted(f"{kind}, without its defaults", least(message), FULL[kind])
    state, hello, users = FULL["state"], FULL["vehicle_hello"], FULL["road_users"]
    utm = state | {"pose": {"x": 691000.01, "y": 5334000.02, "yaw": -math.pi}}
    yield accepted("centimetres at UTM coordinates", utm, utm)
    yield accepted("float32 numbers", state, state, use_single_float=True)
    yield accepted("an integer for a float", state | {"speed_mps": -2}, state | {"speed_mps": -2.0})
    yield accepted("keys in another order", dict(reversed(state.items())), state)
    yield accepted("an unknown field", state | {"battery": {"share": 0.5}}, state)
    yield accepted("an unknown mode offered", hello | {"modes": ["convoy", "corridor"]}, hello)
    yield accepted("in an unknown mode", state | {"mode": "convoy", "driving_mode": "tow"}, state)
    tram, unknown = (
        users | {"users": [users["users"][0] | {"kind": kind}]} for kind in ("tram", "unknown")
    )
    yield accepted("an unknown kind of road user", tram, unknown)


def refused_cases():
    state, plan = FULL["state"], FULL["plan"]
    as_text = plan | {"path": plan["path"] | {"offsets": "AAAAAAAAAAA="}}
    for title, frame, code in [
        ("cut short", msgpack.packb(state)[:-1], "malformed"),
        ("two messages in a frame", msgpack.packb(FULL["ack"]) * 2, "malformed"),
        ("an array for a map", msgpack.packb(list(state.values())), "malformed"),
        ("JSON", json.dumps(FULL["ack"]).encode(), "malformed"),
        ("an unknown type", msgpack.packb({"type": "teleport"}), "unknown_type"),
        ("a missing field", msgpack.packb({"type": "ack"}), "invalid"),
        ("a float for an integer", msgpack.packb({"type": "ack", "received": 3.0}), "invalid"),
        ("NaN", msgpack.packb(state | {"speed_mps": math.nan}), "invalid"),
        ("a string for bytes", msgpack.packb(as_text), "invalid"),
        ("an unknown phase", msgpack.packb(state | {"phase": "towed"}), "invalid"),
        ("engaging an unknown mode", msgpack.packb(FULL["engage"] | {"mode": "tow"}), "invalid"),
    ]:
        yield {"title": title, "frame": frame.hex(), "code": code}


if __name__ == "__main__":
    kept = json.loads(FILE.read_text()) if FILE.exists() else {"accepted": [], "refused": []}
    parts = []
    for part, cases in {"accepted": accepted_cases(), "refused": refused_cases()}.items():
        titles = {case["title"] for case in kept[part]}
        kept[part] += [case for case in cases if case["title"] not in titles]
        parts.append(f'"{part}": [\n' + ",\n".join(map(json.dumps, kept[part])) + "\n]")
    FILE.write_text("{" + ",\n".join(parts) + "}\n")
