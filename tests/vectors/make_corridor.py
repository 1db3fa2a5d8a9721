"""Writes corridor.json, against which the vehicle's and the workstation's splines are tested.

It shares nothing with either: it solves the η³ end conditions for a polynomial's coefficients,
where they use Bézier control points, and finds arc length by quadrature.
"""

import json
import math
from pathlib import Path

import numpy as np
from numpy.polynomial import Polynomial
from scipy.integrate import quad
from scipy.optimize import brentq

SHARES = [i / 8 for i in range(9)]
# A title, the start pose, and each segment's end pose with whether it is driven in reverse.
CASES = [
    ("straight", (0, 0, 0), [(20, 0, 0, False)]),
    ("lane change and back", (0, 0, 0), [(18, 3.5, 0, False), (40, 0, 0, False)]),
    ("quarter turn", (5, -2, 0), [(17, 10, math.pi / 2, False)]),
    ("U-turn", (0, 0, 0), [(0, -14, math.pi, False)]),
    ("due west, across ±π", (0, 0, 3.1), [(-25, -1, -3.05, False)]),
    ("back, then forward", (0, 0, 0.3), [(-9, -6, 0.9, True), (8, 4, 0.1, False)]),
    ("UTM coordinates", (691000.25, 5334000.75, 1), [(691008.5, 5334027.125, 1.6, False)]),
]


def centre_line(start, end, reverse):
    """Positions are complex numbers, relative to the start."""
    chord = complex(end[0] - start[0], end[1] - start[1])
    a, b = (np.exp(1j * pose[2]) * (-1 if reverse else 1) for pose in (start, end))
    phi = (abs(np.angle(a / chord)) + abs(np.angle(b / chord))) / 2
    eta = abs(chord) / np.sinc(phi / math.pi)
    conditions = [
        [Polynomial.basis(power).deriv(order)(u) for power in range(8)]
        for u in (0, 1)
        for order in range(4)
    ]
    curve = Polynomial(np.linalg.solve(conditions, [0, eta * a, 0, 0, chord, eta * b, 0, 0]))
    velocity = curve.deriv()

    def arc(u):
        return quad(lambda v: abs(velocity(v)), 0, u)[0]

    def pose(share):
        u = brentq(lambda u: arc(u) - share * arc(1), -0.01, 1.01)
        yaw = np.angle(velocity(u) * (-1 if reverse else 1))
        return [round(x, 6) for x in (start[0] + curve(u).real, start[1] + curve(u).imag, yaw)]

    return {"length_m": round(arc(1), 6), "poses": [pose(share) for share in SHARES]}


def case(title, start, ends):
    def pose(values):
        return dict(zip(("x", "y", "yaw"), map(float, values[:3]), strict=True))

    sides = {"left_m": [3.0, 3.0], "right_m": [3.0, 3.0]}
    segments = [{"end": pose(end), "reverse": end[3], **sides} for end in ends]
    return {
        "title": title,
        "corridor": {"id": "sample", "start": pose(start), "dropped": 0, "segments": segments},
        "centre_lines": [
            centre_line(before, end, end[3])
            for before, end in zip([start, *ends], ends, strict=False)
        ],
    }


if __name__ == "__main__":
    about = "Per segment: its length, and [x, y, nose yaw] at each of `shares` of that length."
    cases = ",\n".join(json.dumps(case(*row), ensure_ascii=False) for row in CASES)
    text = f'{{"about": "{about}",\n"shares": {SHARES},\n"cases": [\n{cases}\n]}}\n'
    Path(__file__).with_name("corridor.json").write_text(text, encoding="utf-8")
