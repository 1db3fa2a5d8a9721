"""What the agent needs from a vehicle's cameras, real or simulated. These names are public."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from farhelm_protocol import Camera

Pixels = NDArray[np.uint8]


@dataclass(frozen=True, slots=True)
class Image:
    stamp: float
    """When it was exposed, on the agent's clock. The loop's age counts from here."""
    pixels: Pixels
    """Undistorted, as [row from the top, column, blue green red], in the calibration's aspect."""


class CameraSource(Protocol):
    @property
    def cameras(self) -> Sequence[Camera]: ...

    def capture(self, camera: str) -> Image | None:
        """The newest image, or None if there is none.

        Called on the video thread, and only while somebody watches that camera. An image whose
        stamp has been seen before is not sent again, so a stuck camera shows as frozen.
        """
