"""Stands between the control tick and a vehicle class, so that the tick never waits for it."""

import logging
import math
import threading
import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace

from farhelm_agent.geography import Anchor
from farhelm_agent.hosting import checks
from farhelm_agent.hosting.checks import NonsenseError
from farhelm_agent.hosting.fittings import fittings_of
from farhelm_agent.hosting.intake import Intake, Mapping
from farhelm_agent.settings import CONTROL_PERIOD_S, SafetySettings
from farhelm_agent.vehicle import Actuation, Grid, HelpCall, Readings, Vehicle

_SENSING_PERIOD_S = CONTROL_PERIOD_S / 2
_MAPPING_PERIOD_S = 0.05
_FAULT_HELD_S = 1.0
"""A fault outlasts its cause by this much, so that one that comes and goes cannot be missed."""
_LOG_PAUSE_S = 5.0
_CLOSING_S = 2.0

_log = logging.getLogger(__name__)


class GuardedVehicle:
    """A `Vehicle` whose methods return at once. Sensing, mapping and actuating have a thread each.

    The threads are daemons, as a call that blocks cannot be ended.
    """

    def __init__(self, vehicle: Vehicle, safety: SafetySettings) -> None:
        """Raises NonsenseError, or whatever the vehicle's properties raise."""
        fittings = fittings_of(vehicle)
        self.profile, self.lanes, self.cameras = fittings.profile, fittings.lanes, fittings.cameras
        self.intake = Intake(self.profile, fittings.anchor)
        self.leaving: str | None = None
        """Set it to stop the vehicle for good, with this as the reason."""
        self._vehicle, self._patience_s = vehicle, safety.max_call_s
        self._grid: Grid | None = None
        self._help: HelpCall | None = None
        self._mapping: Mapping | None = None
        self._mapped_at = -math.inf
        self._command = Actuation(0.0, -self.profile.max_decel_mps2), -math.inf
        self._fault = "", -math.inf
        self._logged_at = -math.inf
        self._calls: dict[str, float] = {}
        """When each call that is under way began."""
        self._closed, self._commanded, self._to_map = (threading.Event() for _ in range(3))
        self._sensor = _daemon(self._keep_sensing)
        self._actuator = _daemon(self._keep_actuating)

    @property
    def anchor(self) -> Anchor | None:
        return self.intake.anchor

    def start(self) -> None:
        for thread in (self._actuator, self._sensor, _daemon(self._keep_mapping)):
            thread.start()

    def sense(self, now: float) -> Readings:
        for name, began in self._calls.copy().items():
            if now - began > self._patience_s:
                self._fail(f"{name} has not returned within {self._patience_s:g} s")
        fault = self.leaving or self._recent_fault(now)
        return Readings(
            self.intake.odometry, self._grid, self.intake.tracks, fault=fault, help=self._help
        )

    def actuate(self, actuation: Actuation, now: float) -> None:
        self._command = actuation, now
        self._commanded.set()

    def brake_fully(self) -> None:
        """As the last command that the vehicle gets."""
        for event in (self._closed, self._commanded, self._to_map):
            event.set()

    def close(self) -> None:
        """Brake fully, wait until the vehicle has that command, and close it."""
        self.brake_fully()
        if self._actuator.ident is None:
            self._actuator.start()
        self._actuator.join(_CLOSING_S)
        if self._actuator.is_alive():
            _log.error("actuate() is blocked: only the vehicle's own watchdog can stop it now")
        if self._sensor.is_alive():
            self._sensor.join(self._patience_s)
        closer = _daemon(self._close_parts)
        closer.start()
        closer.join(_CLOSING_S)

    def _keep_sensing(self) -> None:
        while not self._closed.wait(_SENSING_PERIOD_S):
            with self._blamed_on("The vehicle's sense()"):
                with self._timed("The vehicle's sense()"):
                    sensed = self._vehicle.sense(time.monotonic())
                self._take(checks.instance(sensed, Readings, "the result"), time.monotonic())

    def _take(self, readings: Readings, now: float) -> None:
        if readings.fault is not None:
            text = checks.instance(readings.fault, str, "Readings.fault")
            self._fail(text.strip() or "The vehicle reports a fault")
        # Before the pose is checked: a vehicle whose sensors have failed needs help all the more.
        self._help = None if readings.help is None else checks.help_call(readings.help)
        self.intake.take(readings, now)
        if self._mapping is None and now - self._mapped_at > _MAPPING_PERIOD_S:
            self._mapping = self.intake.mapping(readings, now)
            if self._mapping:
                self._mapped_at = now
                self._to_map.set()

    def _keep_mapping(self) -> None:
        while self._to_map.wait() and not self._closed.is_set():
            self._to_map.clear()
            if mapping := self._mapping:
                with self._blamed_on("Making the grid"):
                    self._grid = mapping()
                self._mapping = None

    def _keep_actuating(self) -> None:
        last = False
        while not last:
            commanded = self._commanded.wait(2 * CONTROL_PERIOD_S)
            if commanded:
                self._commanded.clear()
            last, now = self._closed.is_set(), time.monotonic()
            actuation, given_at = self._command
            if last or now - given_at > self._patience_s:
                braking = -self.profile.max_decel_mps2
                actuation = replace(
                    actuation, accel=braking, hazards=True, horn=False, handed_back=False
                )
            elif not commanded:
                continue  # repeating a command would feed the vehicle's watchdog
            with self._blamed_on("The vehicle's actuate()"), self._timed("The vehicle's actuate()"):
                self._vehicle.actuate(actuation, now)

    def _close_parts(self) -> None:
        for part in (self._vehicle, self.cameras and self.cameras.source):
            with self._blamed_on("close()"):
                if close := getattr(part, "close", None):
                    close()

    @contextmanager
    def _timed(self, name: str) -> Iterator[None]:
        self._calls[name] = time.monotonic()
        try:
            yield
        finally:
            del self._calls[name]

    @contextmanager
    def _blamed_on(self, name: str) -> Iterator[None]:
        try:
            yield
        except NonsenseError as error:
            self._fail(f"{name} returned nonsense: {error}")
        except BaseException as error:  # sys.exit() in a driver would end only this thread
            self._fail(f"{name} raised {describe(error)}", error)

    def _recent_fault(self, now: float) -> str | None:
        text, at = self._fault
        return text if now - at < _FAULT_HELD_S else None

    def _fail(self, text: str, error: BaseException | None = None) -> None:
        now = time.monotonic()
        text = checks.printable(text)
        before, self._fault = self._recent_fault(now), (text, now)
        if before is None or (text != before and now - self._logged_at > _LOG_PAUSE_S):
            self._logged_at = now
            _log.error("Stopping: %s", text, exc_info=error)


def describe(error: BaseException) -> str:
    """Its type and its message, even if making the message raises."""
    return traceback.format_exception_only(error)[-1].strip()


def _daemon(work: Callable[[], None]) -> threading.Thread:
    return threading.Thread(target=work, name=work.__name__.strip("_"), daemon=True)
