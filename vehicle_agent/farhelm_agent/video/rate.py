"""How much video the link has room for, judged by delay, as TCP hides losses. No I/O."""

import math
from bisect import bisect_right

from farhelm_agent.video.settings import VideoSettings
from farhelm_protocol.window import BURST_BYTES, GROWTH_PER_ROUND_TRIP, SendWindow

_JITTER_SMOOTHING = 0.1
_JITTERS_TOLERATED = 3.0
_MAX_JITTER_S = 0.06
_SWAY = 0.12
"""The share of its round trip by which a long path wanders, too slowly to show as jitter."""
_MAX_SWAY_S = 0.12
_SETTLING_S = 0.3
_STANDING_QUEUE_S = 0.3
"""A queue that clears sooner was only a key frame or a burst of tiles."""
_FAILED_WITHIN_S = 3.0
"""Queueing this soon after a step up is blamed on that step."""


class RateControl:
    """Steps down the ladder when frames come late, and tries the next rung after a calm spell."""

    def __init__(self, settings: VideoSettings, now: float) -> None:
        self._settings = settings
        self._rates = [quality.kbit_s for quality in settings.ladder]
        self._rung = self._rung_for(settings.first_kbit_s)
        # Only a frame that travelled alone may lengthen the path's round trip.
        self.window = SendWindow(short_queue_bytes=1)
        self._rtt_s: float | None = None
        self._jitter_s = 0.0
        self._calm_since = self._prompt_at = now
        self._patience_s = settings.climb_after_s[0]
        self._failed_rung = -1
        """The last that was tried in vain. Only the step up to it takes patience."""
        self._climbed_at = -math.inf
        self._settled_at = -math.inf

    @property
    def kbit_s(self) -> float:
        return self._rates[self._rung]

    def rest(self, now: float) -> None:
        """Nothing is being sent, so nothing is learnt."""
        self._calm_since = self._prompt_at = now

    def admits(self, now: float, held_back_s: float, useful_kbit_s: float) -> bool:
        """Whether a frame may be sent now. `held_back_s` is how long telemetry has waited."""
        window, settings = self.window, self._settings
        crowded_s, pausing_s = settings.held_back_s
        self._measure_jitter()
        if window.rtt_s is None:
            self.rest(now)
            return window.bytes_under_way == 0 and held_back_s <= pausing_s
        tolerated_s = settings.max_queueing_s + _JITTERS_TOLERATED * self._jitter_s
        tolerated_s += min(_SWAY * window.path_rtt_s, _MAX_SWAY_S)
        overdue_s = window.queueing_s(now) - tolerated_s
        # A pause ages the picture and so the operator's commands: a mere step down comes first.
        if overdue_s > settings.pause_after_s or held_back_s > pausing_s:
            self._step_down(now, rungs=2)
            return False
        if overdue_s <= 0 and window.rtt_s - window.path_rtt_s <= tolerated_s:
            self._prompt_at = now
        if now - self._prompt_at > _STANDING_QUEUE_S or held_back_s > crowded_s:
            self._step_down(now, rungs=1)
        elif self.kbit_s < useful_kbit_s and self._prompt_at == now:
            self._climb_if_calm(now)
        # A still picture takes few bits at any rung, so the rung alone does not prove the link.
        proven_bytes = GROWTH_PER_ROUND_TRIP * window.delivered_bytes(now)
        return window.bytes_under_way < BURST_BYTES + proven_bytes

    def _measure_jitter(self) -> None:
        rtt_s, before = self.window.rtt_s, self._rtt_s
        if rtt_s is not None and before is not None and rtt_s != before:
            change_s = min(abs(rtt_s - before), _MAX_JITTER_S)
            self._jitter_s += _JITTER_SMOOTHING * (change_s - self._jitter_s)
        self._rtt_s = rtt_s

    def _step_down(self, now: float, rungs: int) -> None:
        self._calm_since = now
        if now < self._settled_at:
            return
        round_trip_s = self.window.path_rtt_s
        self._settled_at = now + round_trip_s + _SETTLING_S
        if now - self._climbed_at < _FAILED_WITHIN_S + round_trip_s:
            self._patience_s = min(4 * self._patience_s, self._settings.climb_after_s[1])
            self._failed_rung, self._climbed_at = self._rung, -math.inf
        self._rung = max(self._rung - rungs, 0)

    def _climb_if_calm(self, now: float) -> None:
        least_s = self._settings.climb_after_s[0]
        wait_s = self._patience_s if self._rung + 1 == self._failed_rung else least_s
        if self._rung == self._failed_rung:
            wait_s = _FAILED_WITHIN_S
        if now - self._calm_since < wait_s + self.window.path_rtt_s:
            return
        if self._rung == self._failed_rung:
            self._failed_rung, self._patience_s = -1, least_s
        self._rung = min(self._rung + 1, len(self._rates) - 1)
        self._calm_since = self._climbed_at = now

    def _rung_for(self, kbit_s: float) -> int:
        return max(bisect_right(self._rates, kbit_s) - 1, 0)
