"""What the commands that work for minutes share: progress bars, and the status after Ctrl-C."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from rich.progress import Progress

INTERRUPTED = 130


def progress_bars() -> "Progress":
    """On stderr. Its console prints users' text as it is."""
    from rich.console import Console
    from rich.progress import MofNCompleteColumn, Progress

    return Progress(
        *Progress.get_default_columns(),
        MofNCompleteColumn(),
        console=Console(stderr=True, markup=False, highlight=False, emoji=False, soft_wrap=True),
        refresh_per_second=1,
        speed_estimate_period=900,
    )
