"""The tower's log: lines for people at a terminal, and JSON objects for everything else."""

import logging
import sys
from typing import Literal

import structlog
from structlog.typing import Processor

LogFormat = Literal["auto", "text", "json"]


def configure_logs(style: LogFormat = "auto") -> None:
    """Send the records of all loggers to standard error. A record's `extra` becomes fields."""
    as_text = style == "text" or (style == "auto" and sys.stderr.isatty())
    renderers: list[Processor] = [
        structlog.processors.format_exc_info,
        structlog.processors.JSONRenderer(),
    ]
    if as_text:
        renderers = [
            structlog.dev.ConsoleRenderer(
                colors=sys.stderr.isatty(), exception_formatter=structlog.dev.plain_traceback
            )
        ]
    formatter = structlog.stdlib.ProcessorFormatter(
        foreign_pre_chain=[
            structlog.processors.TimeStamper("%H:%M:%S" if as_text else "iso", utc=not as_text),
            structlog.stdlib.add_log_level,
            *([] if as_text else [structlog.stdlib.add_logger_name]),
            structlog.stdlib.ExtraAdder(),
        ],
        processors=[structlog.stdlib.ProcessorFormatter.remove_processors_meta, *renderers],
    )
    handler = logging.StreamHandler()
    handler.setFormatter(formatter)
    logging.basicConfig(handlers=[handler], force=True)
    logging.getLogger("farhelm_server").setLevel(logging.INFO)
