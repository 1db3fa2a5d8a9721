"""Dubins and Reeds-Shepp curves from the origin to a pose, for a turning radius of 1.

A word is five pieces, each a curvature (1, 0 or −1) and a length that is negative in reverse.
"""

import math
from typing import NamedTuple

import numpy as np

from farhelm_agent.compiled import Array, borrowing_kernel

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


class Tariff(NamedTuple):
    """What a word costs beyond its length."""

    gear: float
    """The gear that the vehicle is in, or 0."""
    dear_gear: float
    extra: float
    """Per unit of length in the dear gear."""
    cusp: float
    """Per change of gear."""


@borrowing_kernel
def _lengths(
    family: int, reach: float, tangent: float, slant: float
) -> tuple[float, float, float, float]:
    """The first four pieces (Reeds and Shepp, section 8), or NaN where the family has no curve.

    `reach` is from the centre of the first circle to that of the last, and the first piece is
    counted from that line. Their inner `tangent` meets it at `slant`.
    """
    if family == _LSL:
        return 0.0, reach, 0.0, 0.0
    if family == _LSR:
        return slant, tangent, 0.0, 0.0
    if family == _LRL and reach <= 4:
        middle = -2 * math.asin(reach / 4)
        return middle / 2 + math.pi, middle, 0.0, 0.0
    if family == _LRSL:
        return _QUARTER + slant, -_QUARTER, 2 - tangent, 0.0
    if family == _LRSR and reach >= 2:
        return _QUARTER, -_QUARTER, 2 - reach, 0.0
    if family == _LRLR_OUT and reach <= 2:
        middle = math.acos((2 + reach) / 4)
        return _QUARTER + middle, middle, -middle, 0.0
    if family == _LRLR_BACK and 4 <= reach**2 <= 20:
        cos = (20 - reach**2) / 16
        middle = -math.acos(cos)
        return _QUARTER + math.atan(math.sqrt(1 - cos**2) / (2 - cos)), middle, middle, 0.0
    if family == _LRSLR and tangent >= 4:
        return _QUARTER + slant, -_QUARTER, 4 - tangent, -_QUARTER
    return math.nan, 0.0, 0.0, 0.0


@borrowing_kernel
def _wrapped(angle: float) -> float:
    # A floor is several times quicker than the remainder in `turn`.
    return float(angle - math.tau * np.floor(angle * (1 / math.tau) + 0.5))


@borrowing_kernel
def _forward(arc: float) -> float:
    return arc + math.tau if arc < -1e-9 else arc


@borrowing_kernel
def _price(pieces: tuple[float, ...], sign: float, tariff: Tariff) -> float:
    """Without branches, as none could be predicted."""
    price, gear = 0.0, tariff.gear
    for piece in pieces:
        length = sign * piece * (abs(piece) > 1e-6)
        price += abs(length) + tariff.extra * max(length * tariff.dear_gear, 0.0)
        price += tariff.cusp * (length * gear < 0)
        gear = length + gear * (length == 0)
    return price


@borrowing_kernel
def curves_to(
    x: float, y: float, yaw: float, tariff: Tariff, spread: float, words: Array, prices: Array
) -> tuple[float, int]:
    """The least price, and how many `words` and `prices` were filled.

    They include every curve that is less than `spread` dearer than the cheapest. The words that
    join the same two circles share their trigonometry, which would be most of a search's time.
    """
    least, count, cos, sin = math.inf, 0, math.cos(yaw), math.sin(yaw)
    for circles in range(4):
        hand, last = 1.0 - 2 * (circles & 1), 1.0 - (circles & 2)
        east, north = x - last * hand * sin, hand * y - 1 + last * cos
        reach, ahead = math.sqrt(east**2 + north**2), math.atan2(north, east)
        tangent = math.sqrt(reach**2 - 4) if reach >= 2 else math.nan
        slant = math.atan(2 / tangent)
        for family in range(8):
            if _BENDS[family, 4] != last:
                continue
            offset, second, third, fourth = _lengths(family, reach, tangent, slant)
            middle = abs(second) + abs(third) + abs(fourth)
            if math.isnan(offset) or middle >= least + spread:
                continue
            turned = _BENDS[family, 1] * second + _BENDS[family, 2] * third
            turned += _BENDS[family, 3] * fourth
            for symmetry in range(4 if _LRL <= family <= _LRSR else 2):
                gear, backwards = 1.0 - 2 * (symmetry & 1), symmetry >= 2
                side = hand * last if backwards else hand
                bearing = last * (hand * yaw - ahead) if backwards else ahead
                first = _wrapped(offset + (bearing if gear > 0 else math.pi - bearing))
                final = _wrapped(last * (gear * side * yaw - first - turned))
                if middle + abs(first) + abs(final) >= least + spread:
                    continue
                # Dubins's curves are the three-piece ones with every arc taken the forward way.
                for dubins in range(2 if family <= _LRL and not backwards else 1):
                    pieces = first, second, third, fourth, final
                    if dubins:
                        pieces = _forward(first), _forward(second), 0.0, 0.0, _forward(final)
                    elif backwards:
                        pieces = final, fourth, third, second, first
                    price = _price(pieces, gear, tariff)
                    if spread > 0 and price < least + spread:
                        for k in range(5):
                            words[count, k, 0] = side * _BENDS[family, 4 - k if backwards else k]
                            words[count, k, 1] = gear * pieces[k]
                        prices[count] = price
                        count += 1
                    least = min(least, price)
    return least, count
