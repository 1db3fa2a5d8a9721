import math

import numpy as np
import pytest
from tests.agent.test_manoeuvre_search import PLANNER, alley, sketch

from farhelm_agent.geometry.path import advance, turn


def test_the_cusps_of_a_turn_in_the_street_survive_smoothing():
    found = sketch(alley(3.7), (0.0, 1.5, math.pi))
    pose, gear, cusps = found.start[:3], 0.0, []
    for bend, run, _ in found.found.moves:
        if run * gear < 0:
            cusps.append(pose)
        pose, gear = advance(*pose, bend, run), run or gear
    timed = PLANNER.optimise(found).timed
    moving = timed[np.abs(timed[:, 3]) > 1e-3]
    reversals = moving[1:][np.diff(np.sign(moving[:, 3])) != 0]
    assert len(reversals) == len(cusps) >= 2
    for (x, y, yaw, *_), cusp in zip(reversals, cusps, strict=True):
        assert (x, y, turn(yaw, cusp[2])) == pytest.approx((*cusp[:2], 0), abs=0.02)
