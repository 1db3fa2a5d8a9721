"""The sensors' reach, rates and noise."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class SensorSettings:
    """Noise is Gaussian and white, given as its standard deviation.

    Noise in metres is stated for a full-size car, and scales with the vehicle's length.
    """

    scan_period_s: float = 0.1
    grid_tiles: int = 12
    """The grid's side, in tiles of 64 cells."""
    lidar_range_cells: float = 400.0
    """60 m at a car's 0.15 m cells."""
    track_range_factor: float = 4 / 3
    """How much farther than the LiDAR road users are tracked. At least 1."""
    pose_noise_m: float = 0.02
    pose_noise_rad: float = 0.002
    track_noise_m: float = 0.05
    track_noise_rad: float = 0.02
    track_noise_mps: float = 0.1
