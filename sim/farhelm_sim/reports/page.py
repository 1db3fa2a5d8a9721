"""The parts of a report in HTML that needs no other file and runs no script."""

import base64
from collections.abc import Iterable
from html import escape
from pathlib import Path

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def page(title: str, parts: Iterable[str]) -> str:
    """The parts are HTML already."""
    head = [
        '<!doctype html><html lang="en"><meta charset="utf-8">',
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">',
        '<meta name="viewport" content="width=device-width, initial-scale=1">',
        f"<title>{escape(title)}</title>",
        f"<style>{Path(__file__).with_suffix('.css').read_text('utf-8')}</style>",
        f"<main><h1>{escape(title)}</h1>",
    ]
    return "\n".join([*head, *parts, "</main></html>"])


def table(heads: Iterable[str], rows: Iterable[Iterable[object]], style: str = "") -> str:
    """The cells are HTML already."""
    head = "".join(f'<th scope="col">{each}</th>' for each in heads)
    body = "\n".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    return f'<div class="wide {style}" tabindex="0"><table><tr>{head}</tr>{body}</table></div>'


def picture(title: str, caption: str, alt: str, image: bytes, media_type: str) -> str:
    source = f"data:{media_type};base64,{base64.b64encode(image).decode()}"
    heading = f"<h2>{escape(title)}</h2><p>{escape(caption)}</p>"
    return f'{heading}<img alt="{escape(alt)}" src="{source}">'


def verdict(met: bool) -> str:
    return '<span class="good">met</span>' if met else '<span class="bad">missed</span>'
