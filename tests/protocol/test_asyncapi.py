import json
import re
from functools import reduce
from pathlib import Path

import msgpack
import pytest
import yaml
from jsonschema import Draft7Validator
from tests.protocol.test_vectors import VECTORS

from farhelm_protocol import asyncapi, codec
from farhelm_server.core.closing import CloseCode
from farhelm_server.network.app import create_app
from farhelm_server.services import Services
from farhelm_server.settings import TowerSettings

ROOT = Path(__file__).parents[2]
OFFICIAL_SCHEMA = ROOT / "web/node_modules/@asyncapi/specs/schemas/3.0.0-without-$id.json"
COMMITTED = yaml.safe_load((ROOT / "docs/asyncapi.yaml").read_bytes())


def follow(reference):
    target = reduce(dict.__getitem__, reference.removeprefix("#/").split("/"), COMMITTED)
    return follow(target["$ref"]) if "$ref" in target else target


def allows(case):
    # JSON Schema knows no bytes. Latin-1 makes them a string of the same length.
    fields = msgpack.unpackb(bytes.fromhex(case["frame"]))
    fields = json.loads(json.dumps(fields, default=lambda data: data.decode("latin-1")))
    payload = COMMITTED["components"]["messages"][fields["type"]]["payload"]
    return Draft7Validator(payload | {"components": COMMITTED["components"]}).is_valid(fields)


def test_the_committed_document_is_current():
    remedy = "run python -m farhelm_protocol.asyncapi > docs/asyncapi.yaml"
    assert asyncapi.document() == COMMITTED, remedy


@pytest.mark.skipif(not OFFICIAL_SCHEMA.exists(), reason="@asyncapi/specs is not installed")
def test_it_satisfies_the_official_schema():
    Draft7Validator(json.loads(OFFICIAL_SCHEMA.read_bytes())).validate(COMMITTED)


def test_its_schemas_are_draft_7_and_every_reference_leads_somewhere():
    for schema in COMMITTED["components"]["schemas"].values():
        Draft7Validator.check_schema(schema)
    references = re.findall(r'"\$ref": "([^"]+)"', json.dumps(COMMITTED))
    assert references
    assert all(follow(reference) for reference in references)


def test_an_operation_names_only_its_own_channels_messages_as_the_specification_demands():
    for operation in COMMITTED["operations"].values():
        assert operation["action"] in ("send", "receive")
        prefix = operation["channel"]["$ref"] + "/messages/"
        assert all(message["$ref"].startswith(prefix) for message in operation["messages"])


def test_its_channels_are_the_towers_sockets():
    routes = {getattr(route, "path", "") for route in create_app(Services(TowerSettings())).routes}
    addresses = {channel["address"] for channel in COMMITTED["channels"].values()}
    assert addresses == {route for route in routes if route.startswith("/ws/")}


def test_its_schemas_agree_with_the_vectors():
    assert [case["title"] for case in VECTORS["accepted"] if not allows(case)] == []
    allowed = [c["title"] for c in VECTORS["refused"] if c["code"] == "invalid" and allows(c)]
    # JSON cannot tell these apart, so the document says them in words.
    assert allowed == ["a float for an integer", "NaN", "a string for bytes"]


def test_the_reference_page_names_every_message_and_close_code():
    page = (ROOT / "docs/protocol.md").read_text()
    assert [kind for kind in codec.MODELS if f"`{kind}`" not in page] == []
    assert [code for code in CloseCode if f"| {code.value} |" not in page] == []
