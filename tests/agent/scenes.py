"""Small hand-made scenes for the planners."""

import numpy as np
import shapely

from farhelm_agent import reasons
from farhelm_agent.geometry.sweep import Raster
from farhelm_agent.modes.corridor_shape import legs_of
from farhelm_agent.planning.cycle import Guidance
from farhelm_agent.planning.free_space import free_space
from farhelm_agent.profiles import load_profile
from farhelm_agent.world.ego import Ego
from farhelm_protocol import FREE, OCCUPIED, Corridor, CorridorSegment, Pose

CAR = load_profile("car")
WINDOW = (-12.0, -15.0, 63.0, 15.0)
AT_START = Ego(0.0, 0.0, 0.0, 0.0, 0.0, 0.0)


def grid_with(*obstacles):
    cells = np.full((200, 500), FREE, dtype=np.uint8)
    rows, columns = np.indices(cells.shape)
    x, y = WINDOW[0] + (columns + 0.5) * 0.15, WINDOW[1] + (rows + 0.5) * 0.15
    for obstacle in obstacles:
        cells[shapely.intersects_xy(obstacle, x, y)] = OCCUPIED
    return Raster(cells, WINDOW[0], WINDOW[1], 0.15)


def corridor(*ends, left=5.0, right=5.0, start=(0, 0, 0), name="corridor"):
    """Each end is x, y, yaw, and optionally True for reverse."""

    def pose(x, y, yaw, *_):
        return Pose(x=float(x), y=float(y), yaw=float(yaw))

    segments = [
        CorridorSegment(
            end=pose(*end), reverse=len(end) > 3, left_m=[left] * 2, right_m=[right] * 2
        )
        for end in ends
    ]
    return Corridor(id=name, start=pose(*start), segments=segments)


def scene(drawn, *obstacles):
    leg = legs_of(drawn, CAR)[0]
    guidance = Guidance(1, leg.centre, 0.0, leg.reverse, leg.region, reasons.CORRIDOR_END)
    return guidance, free_space(grid_with(*obstacles), leg.region, WINDOW)


def footprint(x, y, yaw, profile=CAR):
    half = profile.width_m / 2
    body = shapely.box(-profile.rear_overhang_m, -half, profile.front_m, half)
    return shapely.affinity.translate(shapely.affinity.rotate(body, yaw, (0, 0), True), x, y)


def footprints(path):
    return np.array([footprint(*row[1:4]) for row in path])
