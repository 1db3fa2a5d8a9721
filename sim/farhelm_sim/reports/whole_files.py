"""Files that appear whole, so that a kill leaves none torn."""

import os
from pathlib import Path


def write_whole(path: Path, content: str | bytes) -> None:
    """A reader sees the old file or the new one, whichever processes are writing it."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    partial.write_bytes(content.encode() if isinstance(content, str) else content)
    partial.replace(path)
