"""What a vehicle class says about itself, read and checked once."""

import logging
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from farhelm_agent.geography import Anchor, is_metric_projection
from farhelm_agent.hosting import checks
from farhelm_agent.hosting.checks import NonsenseError
from farhelm_agent.vehicle import Lane
from farhelm_agent.video.source import CameraSource, Image
from farhelm_protocol import Camera, VehicleProfile

_MAX_LANES = 1_000_000
_MAX_CAMERAS = 32
_CAPTURE_S = 1.0

_log = logging.getLogger(__name__)


class GuardedCameras:
    """A camera that raises, blocks or returns nonsense costs its own picture and no other."""

    def __init__(self, source: CameraSource) -> None:
        if not callable(getattr(source, "capture", None)) or not hasattr(source, "cameras"):
            raise NonsenseError("cameras is not a CameraSource, such as VideoInputs(…)")
        listed = checks.members(source.cameras, "cameras.cameras", _MAX_CAMERAS)
        self.cameras = [checks.instance(each, Camera, "a camera") for each in listed]
        if len({each.id for each in self.cameras}) < len(listed):
            raise NonsenseError("two cameras have the same id")
        self.source = source
        self._calls: dict[str, threading.Thread] = {}
        self._failing: set[str] = set()

    def capture(self, camera: str) -> Image | None:
        try:
            image = self._capture(camera)
        except Exception as error:
            if camera not in self._failing:
                _log.error("Camera %s has failed: %r", camera, error)
            self._failing.add(camera)
            return None
        self._failing.discard(camera)
        return image

    def _capture(self, camera: str) -> Image | None:
        outcome: list[object] = []

        def call() -> None:
            try:
                outcome.append(self.source.capture(camera))
            except Exception as error:
                outcome.append(error)

        # A daemon, so that a call that never returns does not keep the process from ending.
        if camera not in self._calls or not self._calls[camera].is_alive():
            self._calls[camera] = threading.Thread(target=call, name="capture", daemon=True)
            self._calls[camera].start()
            self._calls[camera].join(_CAPTURE_S)
        if not outcome:
            raise TimeoutError(f"capture({camera!r}) does not return")
        if isinstance(outcome[0], Exception):
            raise outcome[0]
        return None if outcome[0] is None else _checked(outcome[0])


def _checked(value: object) -> Image:
    image = checks.instance(value, Image, "what capture() returned")
    pixels = checks.instance(image.pixels, np.ndarray, "Image.pixels")
    if pixels.dtype != np.uint8 or pixels.shape[2:] != (3,) or not pixels.size:
        raise NonsenseError(
            "Image.pixels is not an array of uint8 with the shape (rows, columns, 3)"
        )
    return Image(checks.stamp(image, time.monotonic()), np.ascontiguousarray(pixels))


@dataclass(frozen=True)
class Fittings:
    profile: VehicleProfile
    anchor: Anchor | None
    lanes: Sequence[Lane]
    cameras: GuardedCameras | None


def fittings_of(vehicle: object) -> Fittings:
    """Raises NonsenseError, or whatever the vehicle's properties raise."""
    for name in ("sense", "actuate"):
        if not callable(getattr(vehicle, name, None)):
            raise NonsenseError(f"{type(vehicle).__name__} has no method {name}()")
    profile = checks.instance(getattr(vehicle, "profile", None), VehicleProfile, "profile")
    if (anchor := getattr(vehicle, "anchor", None)) is not None:
        checks.instance(anchor, Anchor, "anchor")
        for field in ("x", "y"):
            checks.number(anchor, field, -1e8, 1e8)
        if not is_metric_projection(checks.instance(anchor.crs, str, "Anchor.crs")):
            raise NonsenseError(f"Anchor.crs {anchor.crs!r} is not a projection in metres")
    lanes = checks.members(getattr(vehicle, "lanes", ()), "lanes", _MAX_LANES)
    source = getattr(vehicle, "cameras", None)
    cameras = None if source is None else GuardedCameras(source)
    return Fittings(profile, anchor, [checks.lane(each) for each in lanes], cameras)
