"""The vehicles and grids that a set of weights was trained for."""

from typing import NamedTuple

from farhelm_protocol import VehicleProfile

_Span = tuple[float, float]


class Coverage(NamedTuple):
    """Least and most, as multiples of the vehicle's length. Its size itself is scaled away."""

    width: _Span
    front: _Span
    """From the rear axle to the front bumper."""
    turning: _Span
    """The length over the turning radius."""
    cell: _Span

    def misfit(self, profile: VehicleProfile, resolution: float) -> str | None:
        """What lies outside, in the operator's words."""
        length = profile.length_m
        for name, value, (least, most) in (
            ("this vehicle's width", profile.width_m / length, self.width),
            ("this vehicle's overhangs", profile.front_m / length, self.front),
            ("this vehicle's turning circle", profile.max_curvature * length, self.turning),
            ("this grid's cell size", resolution / length, self.cell),
        ):
            if not least <= value <= most:
                return name
        return None
