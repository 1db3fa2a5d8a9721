"""How much video the link has room for, judged by delay, as TCP hides losses. No I/O."""

import math
from bisect import bisect_right

from farhelm_agent.video.settings import VideoSettings
from farhelm_protocol.window import FLOOR_BYTES, SendWindow

_JITTER_SMOOTHING = 0.1
_JITTERS_TOLERATED = 3.0
_MAX_JITTER_S = 0.1
_SETTLING_S = 0.3
_FAILED_WITHIN_S = 3.0
"""Queueing this soon after a step up is blamed on that step."""
_GROWTH_PER_ROUND_TRIP = 1.5


class RateControl:
    """Steps down the ladder when frames come late, and tries the next rung after a calm spell."""

    def __init__(self, settings: VideoSettings, now: float) -> None:
        self._settings = settings
        self._rates = [quality.kbit_s for quality in settings.ladder]
        self._rung = self._rung_for(settings.first_kbit_s)
        # Only a frame that travelled alone may lengthen the path's round trip.
        self.window = SendWindow(floor_bytes=1)
        self._rtt_s: float | None = None
        self._jitter_s = 0.0
        self._calm_since = now
        self._patience_s = settings.climb_after_s[0]
        self._climbed_at = -math.inf
        self._settled_at = -math.inf

    @property
    def kbit_s(self) -> float:
        return self._rates[self._rung]

    def rest(self, now: float) -> None:
        """Nothing is being sent, so nothing is learnt."""
        self._calm_since = now

    def admits(self, now: float, held_back_s: float, useful_kbit_s: float) -> bool:
        """Whether a frame may be sent now. `held_back_s` is how long telemetry has waited."""
        window, settings = self.window, self._settings
        self._measure_jitter()
        if window.rtt_s is None:
            self._calm_since = now
            return window.bytes_under_way == 0 and held_back_s <= settings.max_held_back_s
        tolerated_s = settings.max_queueing_s + _JITTERS_TOLERATED * self._jitter_s
        if window.queueing_s(now) > tolerated_s or held_back_s > settings.max_held_back_s:
            self._step_down(now)
            return False
        if self.kbit_s < useful_kbit_s:
            self._climb_if_calm(now)
        # A still picture takes few bits at any rung, so the rung alone does not prove the link.
        proven_bytes = _GROWTH_PER_ROUND_TRIP * window.delivered_bytes(now)
        return window.bytes_under_way < FLOOR_BYTES + proven_bytes

    def _measure_jitter(self) -> None:
        rtt_s, before = self.window.rtt_s, self._rtt_s
        if rtt_s is not None and before is not None and rtt_s != before:
            change_s = min(abs(rtt_s - before), _MAX_JITTER_S)
            self._jitter_s += _JITTER_SMOOTHING * (change_s - self._jitter_s)
        self._rtt_s = rtt_s

    def _step_down(self, now: float) -> None:
        self._calm_since = now
        if now < self._settled_at:
            return
        round_trip_s = self.window.path_rtt_s
        self._settled_at = now + round_trip_s + _SETTLING_S
        if now - self._climbed_at < _FAILED_WITHIN_S + round_trip_s:
            self._patience_s = min(4 * self._patience_s, self._settings.climb_after_s[1])
            self._climbed_at = -math.inf
        self._rung = max(self._rung - 1, 0)

    def _climb_if_calm(self, now: float) -> None:
        if now - self._calm_since < self._patience_s + self.window.path_rtt_s:
            return
        if self._climbed_at == self._calm_since:
            self._patience_s = self._settings.climb_after_s[0]  # the last step has held
        self._rung = min(self._rung + 1, len(self._rates) - 1)
        self._calm_since = self._climbed_at = now

    def _rung_for(self, kbit_s: float) -> int:
        return max(bisect_right(self._rates, kbit_s) - 1, 0)
