"""Keeping behind the virtual vehicle, and holding that one back (Björnberg, 3.3)."""

import math
from dataclasses import dataclass

from farhelm_agent.world.ego import lag_share


@dataclass(frozen=True)
class SpacingSettings:
    headway_s: float = 2.8
    """t_h, for a car. It goes with the root of the scale, which gives 1 s at 1:10."""
    gain: float = 1.5
    """K: how much of the error is taken out in one headway."""
    integration_headways: float = 4.0
    """Tᵢ."""
    headroom: float = 1.2
    """The planners may count on this multiple of the speed that the spacing calls for."""
    creep_mps: float = 1.0
    """The last stretch to a standing virtual vehicle, which would else take for ever. Scaled."""
    estimate_above: float = 0.5
    """δ_u: the share of the limit that must be asked for before the top speed shows."""
    catch_up_share: float = 0.9
    """δ_v: the virtual vehicle's share of the top speed."""
    least_share: float = 0.25
    """The estimate's floor, so that a stalled vehicle can still be shown the way."""
    fall_s: float = 0.5
    rise_s: float = 10.0
    """The estimate's low-pass filter. It forgets slowly, or the two vehicles would surge."""
    steady_mps2: float = 0.08
    """Below this acceleration, the speed counts as reached."""


class SpacingControl:
    """A PI controller on e = s − t_h·v. It can only take away from what the planners allow."""

    def __init__(self, settings: SpacingSettings, scale: float) -> None:
        self._settings = settings
        self.headway = settings.headway_s * math.sqrt(scale)
        self._creep = settings.creep_mps * scale
        self._integral = 0.0

    def accel(
        self, spacing: float, own: float, lead: float, ceiling: float, elapsed: float
    ) -> float:
        """At most `ceiling`. The first term alone would keep the error as it is."""
        settings, headway = self._settings, self.headway
        error = spacing - headway * own
        wanted = (lead - own) / headway + settings.gain * (error + self._integral) / headway**2
        if not lead:
            wanted = max(wanted, (1 + settings.gain) * (self._creep - own) / headway)
        # Anti-windup: an error that the output cannot act on is not summed.
        integration = settings.integration_headways * headway
        if lead and wanted < ceiling:
            self._integral += error * elapsed / integration
        else:
            self._integral *= 1 - lag_share(elapsed, integration)
        return min(wanted, ceiling)

    def planning_speed(self, spacing: float, own: float, lead: float) -> float:
        """Near the truth, as the planners judge gaps in traffic by it."""
        return self._settings.headroom * max(spacing / self.headway, own, lead) + self._creep


class TopSpeed:
    """The share of its limit that the vehicle reaches: the steady-state gain v / u."""

    def __init__(self, settings: SpacingSettings) -> None:
        self._settings = settings
        self._share = 1.0
        self._speed = 0.0

    def observe(self, asked: float, speed: float, limit: float, elapsed: float, held: bool) -> None:
        settings, before, self._speed = self._settings, self._speed, speed
        steady = abs(speed - before) < settings.steady_mps2 * elapsed
        showing = steady and not held and asked > settings.estimate_above * limit
        share = min(max(speed / asked, settings.least_share), 1.0) if showing else 1.0
        lag = settings.fall_s if share < self._share else settings.rise_s
        self._share += (share - self._share) * lag_share(elapsed, lag)
        if limit:
            self._share = max(self._share, min(speed / limit, 1.0))

    def allowed(self, limit: float) -> float:
        """For the virtual vehicle."""
        return self._settings.catch_up_share * self._share * limit
