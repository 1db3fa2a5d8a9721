"""Drops faces that are surely hidden, so that exact sight stays cheap among thousands of walls."""

import math

import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array, kernel

_SECTORS = 8192


@kernel
def _mark_unhidden(faces: Array, horizon: Array, unhidden: NDArray[np.bool_]) -> None:
    """A face that spans a whole sector hides all in it that lies beyond the face's far end."""
    sectors = len(horizon)
    for judging in range(2):
        for index in range(len(faces)):
            x0, y0, x1, y1 = faces[index, 0], faces[index, 1], faces[index, 2], faces[index, 3]
            # Seen from the sensor, a face runs clockwise.
            first = (math.atan2(y1, x1) / math.tau + 1) * sectors
            last = first + math.atan2(x1 * y0 - y1 * x0, x0 * x1 + y0 * y1) / math.tau * sectors
            far = max(math.hypot(x0, y0), math.hypot(x1, y1))
            if judging:
                near = far - math.hypot(x1 - x0, y1 - y0)
                for sector in range(int(first), int(last) + 1):
                    if near <= horizon[sector % sectors]:
                        unhidden[index] = True
                        break
            else:
                for sector in range(int(first) + 1, int(last)):
                    horizon[sector % sectors] = min(horizon[sector % sectors], far)


def maybe_in_sight(faces: Array) -> NDArray[np.bool_]:
    """False only for faces that others hide wholly, and whose shadows therefore add nothing."""
    unhidden = np.zeros(len(faces), dtype=np.bool_)
    _mark_unhidden(faces, np.full(_SECTORS, np.inf), unhidden)
    return unhidden
