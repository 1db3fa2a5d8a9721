"""What can be tuned in the video."""

from dataclasses import dataclass
from typing import NamedTuple


class Quality(NamedTuple):
    kbit_s: float
    width: int
    """At most; the height follows from the camera's aspect."""
    frames_per_s: float


@dataclass(frozen=True)
class VideoSettings:
    ladder: tuple[Quality, ...] = (
        Quality(24, 256, 4),
        Quality(45, 320, 6),
        Quality(80, 384, 10),
        Quality(140, 512, 12),
        Quality(240, 640, 15),
        Quality(400, 768, 20),
        Quality(650, 768, 20),
        Quality(1000, 960, 20),
        Quality(1600, 1280, 20),
        Quality(2500, 1280, 25),
    )
    """Rates for all feeds together, each with the picture that suits one H.264 feed at it."""
    first_kbit_s: float = 240.0
    """What is tried on a link of which nothing is known."""
    max_bits_per_pixel: float = 0.12
    """More than this does not make an H.264 picture better."""
    jpeg_cost: float = 4.0
    """How many times H.264's bits a JPEG feed needs."""
    key_frame_s: float = 0.2
    """No frame is larger than what its feed may send in this time, as control data waits for it."""

    max_queueing_s: float = 0.06
    """Video steps down when this much queueing lasts: well before telemetry is held back."""
    pause_after_s: float = 0.12
    """It pauses when a frame is later still by this much."""
    held_back_s: tuple[float, float] = (0.2, 2.5)
    """How long telemetry may wait for room until video steps down, and until it pauses.

    A link that is merely catching up reports at most 1 s, so that video goes on at its lowest rung.
    """
    climb_after_s: tuple[float, float] = (0.7, 8.0)
    """Calm time before a step up. It grows from the first to the second with each failure."""
