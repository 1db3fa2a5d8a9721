"""Dubins and Reeds-Shepp curves from the origin to a pose, for a turning radius of 1.

A word is five pieces, each a curvature (1, 0 or −1) and a length that is negative in reverse.
"""

import math

import numpy as np

from farhelm_agent.compiled import Array, kernel

MAX_WORDS = 56
_QUARTER = math.pi / 2
_LSL, _LSR, _LRL, _LRSL, _LRSR, _LRLR_OUT, _LRLR_BACK, _LRSLR = range(8)
_BENDS = np.array(
    [
        [1, 0, 0, 0, 1],
        [1, 0, 0, 0, -1],
        [1, -1, 0, 0, 1],
        [1, -1, 0, 0, 1],
        [1, -1, 0, 0, -1],
        [1, -1, 1, 0, -1],
        [1, -1, 1, 0, -1],
        [1, -1, 0, 1, -1],
    ],
    dtype=np.float64,
)


@kernel
def _lengths(family: int, reach: float, bearing: float) -> tuple[float, float, float, float]:
    """The first four pieces (Reeds and Shepp, section 8), or NaN where the family has no curve.

    `reach` and `bearing` lead from the centre of the first circle to that of the last.
    """
    tangent = math.sqrt(reach**2 - 4) if reach >= 2 else math.nan
    if family == _LSL:
        return bearing, reach, 0.0, 0.0
    if family == _LSR:
        return bearing + math.atan2(2, tangent), tangent, 0.0, 0.0
    if family == _LRL and reach <= 4:
        middle = -2 * math.asin(reach / 4)
        return bearing + middle / 2 + math.pi, middle, 0.0, 0.0
    if family == _LRSL:
        return bearing + math.atan2(tangent, -2), -_QUARTER, 2 - tangent, 0.0
    if family == _LRSR and reach >= 2:
        return bearing + _QUARTER, -_QUARTER, 2 - reach, 0.0
    if family == _LRLR_OUT and reach <= 2:
        middle = math.acos((2 + reach) / 4)
        return bearing + _QUARTER + middle, middle, -middle, 0.0
    if family == _LRLR_BACK and 4 <= reach**2 <= 20:
        middle = -math.acos((20 - reach**2) / 16)
        return bearing - math.atan2(math.cos(middle) - 2, math.sin(middle)), middle, middle, 0.0
    if family == _LRSLR and tangent >= 4:
        return bearing + math.atan2(tangent, -2), -_QUARTER, 4 - tangent, -_QUARTER
    return math.nan, 0.0, 0.0, 0.0


@kernel
def curves_to(x: float, y: float, yaw: float, words: Array) -> int:
    """Fills `words` with every candidate, and returns how many there are."""
    count, cos, sin = 0, math.cos(yaw), math.sin(yaw)
    for symmetry in range(8):
        gear, side = 1.0 - 2 * (symmetry & 1), 1.0 - (symmetry & 2)
        backwards = symmetry >= 4
        ahead = gear * (x * cos + y * sin if backwards else x)
        left = side * (x * sin - y * cos if backwards else y)
        for last in (1.0, -1.0):
            east, north = ahead - last * gear * side * sin, left - 1 + last * cos
            reach, bearing = math.sqrt(east**2 + north**2), math.atan2(north, east)
            for family in range(8):
                if _BENDS[family, 4] != last or (backwards and not _LRL <= family <= _LRSR):
                    continue
                first, second, third, fourth = _lengths(family, reach, bearing)
                if math.isnan(first):
                    continue
                turned = first + _BENDS[family, 1] * second + _BENDS[family, 2] * third
                final = last * (gear * side * yaw - turned - _BENDS[family, 3] * fourth)
                lengths = (first, second, third, fourth, final)
                # Dubins's curves are the three-piece ones with every arc taken the forward way.
                for dubins in range(2 if family <= _LRL and not backwards else 1):
                    for k in range(5):
                        bend, length = _BENDS[family, k], lengths[k]
                        if bend != 0:
                            # A floor is several times quicker than the remainder in `turn`.
                            length -= math.tau * np.floor(length * (1 / math.tau) + 0.5)
                            length += 2 * math.pi if dubins and length < -1e-9 else 0.0
                        piece = 4 - k if backwards else k
                        words[count, piece, 0], words[count, piece, 1] = side * bend, gear * length
                    count += 1
    return count


@kernel
def price_of(
    words: Array, index: int, gear: float, dear_gear: float, extra: float, cusp: float
) -> float:
    """A word's length, with `extra` per unit in the dear gear and `cusp` per change of gear."""
    price = 0.0
    for k in range(5):
        length = words[index, k, 1]
        if abs(length) > 1e-6:
            price += abs(length) * (1 + extra if length * dear_gear > 0 else 1.0)
            price += cusp if length * gear < 0 else 0.0
            gear = length
    return price
