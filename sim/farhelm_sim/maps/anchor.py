"""Where a map's local frame lies on the Earth."""

import re

from farhelm_agent.geography import Anchor, numbered_zone

MGRS_SQUARE_M = 100_000.0

_BANDS = "CDEFGHJKLMNPQRSTUVWX"
_COLUMNS = "ABCDEFGHJKLMNPQRSTUVWXYZ"
_ROWS = _COLUMNS[:20]
_MGRS = re.compile(rf"([0-9]{{1,2}})([{_BANDS}])([{_COLUMNS}])([{_ROWS}])([0-9]{{0,10}})")


def around(latitude: float, longitude: float) -> Anchor:
    """For a map that says no more than where it roughly is."""
    crs = f"+proj=tmerc +lat_0={latitude:.9f} +lon_0={longitude:.9f} +datum=WGS84"
    return Anchor(crs, approximate=True)


def mgrs_square(code: str) -> Anchor | None:
    """The south-west corner of the 100 km square that a code such as 54SVE036736 lies in."""
    parts = _MGRS.fullmatch(code.replace(" ", "").upper())
    if parts is None or not 1 <= (number := int(parts[1])) <= 60:
        return None
    column = _COLUMNS.index(parts[3]) - 8 * ((number - 1) % 3)
    if not 0 <= column < 8:
        return None
    latitude = 8 * _BANDS.index(parts[2]) - 76
    zone = numbered_zone(number, north=latitude > 0)
    band_middle = float(zone.to_local([latitude, 6 * number - 183])[0, 1]) / MGRS_SQUARE_M
    # The row letters repeat every 2,000 km, and the band tells which turn is meant.
    row = _ROWS.index(parts[4]) - (0 if number % 2 else 5)
    row += len(_ROWS) * round((band_middle - row) / len(_ROWS))
    return Anchor(zone.crs, (column + 1) * MGRS_SQUARE_M, row * MGRS_SQUARE_M)
