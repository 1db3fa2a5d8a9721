"""Ways in which the simulated vehicle is worse than the agent has been told."""

from dataclasses import dataclass, field, replace

from farhelm_agent.files import InputError, did_you_mean
from farhelm_sim.plant import Mismatch
from farhelm_sim.sensors.settings import SensorSettings

UNDISTURBED = "none"
_OPPOSITES = ({"slow", "quick"}, {"understeer", "oversteer"})
_PARTS = ("slow", "quick", "understeer", "oversteer", "pose-noise", "dropped-scans")


@dataclass(frozen=True)
class Outages:
    """Runs of scans that never reach the agent."""

    chance: float = 0.0
    """That one begins at a scan."""
    longest: int = 8
    """In scans. Every length up to this is as likely."""


@dataclass(frozen=True)
class Disturbance:
    name: str = UNDISTURBED
    mismatch: Mismatch = field(default_factory=Mismatch)
    sensors: SensorSettings = field(default_factory=SensorSettings)
    outages: Outages = Outages()


def disturbance_named(name: str) -> Disturbance:
    """`none`, or parts joined by `+`. Raises InputError."""
    if name == UNDISTURBED:
        return Disturbance()
    parts = set(name.split("+"))
    if unknown := sorted(parts.difference(_PARTS)):
        raise InputError(f"--disturbance {name}", did_you_mean(unknown[0], _PARTS))
    for pair in _OPPOSITES:
        if pair <= parts:
            raise InputError(f"--disturbance {name}", f"choose either {' or '.join(sorted(pair))}")
    lag = 1.3 if "slow" in parts else 0.7 if "quick" in parts else 1.0
    gain = 1.3 if "oversteer" in parts else 0.7 if "understeer" in parts else 1.0
    sensors = SensorSettings()
    return Disturbance(
        "+".join(part for part in _PARTS if part in parts),
        Mismatch(steer_lag=lag, accel_lag=lag, steer_gain=gain),
        replace(sensors, pose_noise_m=0.1, pose_noise_rad=0.01)
        if "pose-noise" in parts
        else sensors,
        Outages(chance=0.05 if "dropped-scans" in parts else 0.0),
    )
