"""The figures of one drive."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Outcome:
    """`farhelm run --json` prints these and campaigns store them: add fields, change none."""

    arrived: bool
    contacts: int
    time_s: float
    min_clearance_m: float
    operator_actions: int
    gate_interventions: int
    uplink_kbit_s: float
    max_accel_mps2: float
    max_lateral_accel_mps2: float
    removed_traffic: int
    stop_reason: str | None
    """What was touched, or the vehicle's last reason, where it did not arrive."""
    chomp_takeover_share: float | None = None
    """Of the learned planner's cycles, those whose path was CHOMP's. None if it planned none."""

    @property
    def succeeded(self) -> bool:
        return self.arrived and not self.contacts
