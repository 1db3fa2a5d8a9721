"""The route that an operator has in mind."""

import numpy as np
import shapely

from farhelm_agent.compiled import Array
from farhelm_agent.geometry.path import Path, through

_LONGEST_STEP_M = 3.0


def route_path(points: Array) -> Path:
    """With rows a few metres apart at most, so that a long straight keeps its own heading."""
    distinct = np.append(True, np.hypot(*np.diff(points, axis=0).T) > 1e-3)
    line = shapely.segmentize(shapely.LineString(points[distinct]), _LONGEST_STEP_M)
    return through(shapely.get_coordinates(line))
