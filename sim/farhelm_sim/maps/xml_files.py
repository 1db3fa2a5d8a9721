"""XML from strangers: any encoding that it marks or declares, no entities, bounded depth."""

import re
from pathlib import Path

from lxml import etree

from farhelm_agent.files import InputError, decode_text, evident_encoding

_DECLARATION = re.compile(r"^\s*<\?xml[^>]*\?>")


def parse_xml(data: bytes, path: Path) -> etree._Element:
    """The root element, without comments. The parser refuses nesting beyond 256 levels."""
    if evident_encoding(data):
        # An editor that saves in another encoding leaves the old declaration standing.
        data = _DECLARATION.sub("", decode_text(data, path)).encode()
    if b"<!ENTITY" in data:
        line = data.count(b"\n", 0, data.index(b"<!ENTITY")) + 1
        raise InputError(path, "XML entities are not allowed", f"line {line}")
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, remove_comments=True, remove_pis=True
    )
    content = data.lstrip()
    try:
        return etree.fromstring(content, parser)
    except etree.XMLSyntaxError as error:
        line = (error.lineno or 1) + data.count(b"\n", 0, len(data) - len(content))
        cause = re.sub(r", (line \d+, column \d+|use XML_PARSE_HUGE).*", "", error.msg, flags=re.S)
        raise InputError(path, f"not valid XML: {cause.strip()}", f"line {line}") from error
