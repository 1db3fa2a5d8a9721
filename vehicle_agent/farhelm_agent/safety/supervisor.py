"""Who is in control, whether they are still there, and the stops that latch."""

import math
from dataclasses import replace

from farhelm_agent import reasons
from farhelm_agent.reasons import RefusedError
from farhelm_agent.safety.gate import Stop
from farhelm_agent.settings import SafetySettings
from farhelm_protocol import Command, Engage, HandBack, VehicleProfile
from farhelm_protocol.messages.telemetry import Phase


class Supervisor:
    def __init__(self, profile: VehicleProfile, settings: SafetySettings) -> None:
        self._profile, self._settings = profile, settings
        self.phase: Phase = "waiting"
        self.epoch = 0
        self._latch: Stop | None = None
        self._latched_at = -math.inf
        self._vouched_at = -math.inf
        self._loop: tuple[float, float] | None = None
        """When the newest command arrived, and its age then."""

    def loop_age(self, now: float) -> float | None:
        if self._loop is None or now - self._loop[0] > self._settings.operator_silence_s:
            return None
        return self._loop[1]

    def lease(self, epoch: int, now: float) -> None:
        if epoch <= self.epoch:
            return
        self.epoch = epoch
        self.latch(Stop(self._settings.comfortable_stop_mps2, reasons.CONTROL_CHANGED), now)

    def check_epoch(self, command: Command) -> None:
        """Raises RefusedError."""
        if command.epoch != self.epoch or self.epoch == 0:
            raise RefusedError("old_epoch", "That command was given under another control lease.")

    def vouch(self, command: Command, now: float) -> None:
        """Count a command as a sign of the operator. Raises RefusedError if it is none."""
        self.check_epoch(command)
        age, limit = now - command.view_stamp, self._settings.max_command_age_s
        if age < -1e-6:
            raise RefusedError("future_view", "That command names a view that was never sent.")
        self._loop = now, max(age, 0.0)
        if age > limit:
            text = f"That command was given on a view {age:.1f} s old; the limit is {limit:.1f} s."
            raise RefusedError("stale_view", text)
        self._vouched_at = now

    def engage(self, intent: Engage) -> None:
        """Raises RefusedError."""
        self._require_stop_seen(intent)
        self.phase, self._latch = "engaged", None

    def hand_back(self, intent: HandBack) -> None:
        """Raises RefusedError."""
        if self.phase == "emergency_stop":
            raise RefusedError("emergency_stop", "Engage first, to lift the emergency stop.")
        self._require_stop_seen(intent)
        self.phase, self._latch = "waiting", None

    def _require_stop_seen(self, command: Command) -> None:
        # An emergency stop overtakes other commands, so this one may be the older of the two.
        if command.view_stamp < self._latched_at:
            raise RefusedError(
                "unseen_stop", "The vehicle has stopped since that view. Engage again."
            )

    def emergency_stop(self, now: float) -> None:
        self.phase, self._latched_at = "emergency_stop", now
        self._latch = Stop(self._profile.max_decel_mps2, reasons.EMERGENCY_STOP, hazards=True)

    def stop_order(self, now: float) -> Stop | None:
        if now - self._vouched_at > self._settings.operator_silence_s:
            self.latch(Stop(self._settings.comfortable_stop_mps2, reasons.OPERATOR_SILENT), now)
        if self.phase == "waiting":
            return Stop(self._settings.comfortable_stop_mps2, reasons.NOT_ENGAGED)
        return self._latch

    def latch(self, stop: Stop, now: float) -> None:
        """Begin a minimal-risk stop, unless the vehicle is stopped already."""
        if self.phase == "engaged":
            self.phase, self._latched_at = "minimal_risk_stop", now
            self._latch = replace(stop, hazards=True)
