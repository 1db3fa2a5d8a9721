"""Paints the world through one pinhole, from far to near. No depth buffer is needed for that."""

import math

import cv2
import numpy as np
from numpy.typing import NDArray

from farhelm_agent.compiled import Array
from farhelm_agent.video.source import Pixels
from farhelm_protocol import Camera
from farhelm_protocol.frames import to_world
from farhelm_sim.cameras.faces import Colour, Faces, joined
from farhelm_sim.cameras.scenery import SIGHT_M, Surroundings

_ZENITH, _HAZE, _HILLS = (104, 156, 214), (206, 218, 228), (170, 190, 200)
_SUN = np.array([-0.45, 0.35, 0.82])
_NEAR_M = 0.15
_SUBPIXEL_BITS = 4
_MAX_FACES = 1200
"""The nearest are painted. Where there are more, they hide most of the rest."""


class Painter:
    """For a camera without roll, on level ground. Colours are red first until they are painted."""

    def __init__(self, camera: Camera, ground: Colour, scale: float) -> None:
        self._camera, self._near, self._sight = camera, _NEAR_M * scale, SIGHT_M * scale
        self._horizon = camera.cy - camera.fy * math.tan(camera.pitch)
        rows = np.arange(camera.height) + 0.5
        clear = np.clip(1 - rows / max(self._horizon, 1.0), 0, 1)[:, None] ** 0.7
        sky = np.array(_HAZE) + clear * np.subtract(_ZENITH, _HAZE)
        column = np.where((rows < self._horizon)[:, None], sky, ground)[:, None, ::-1]
        self._backdrop = _widened(column, camera.width)
        # Haze on the ground depends on the row alone.
        haze = self._haze(camera.up_m * camera.fy / np.maximum(rows - self._horizon, 1e-6))
        first = int((rows < self._horizon).sum())
        self._hazy_rows = slice(first, first + max(int((haze[first:] > 0.02).sum()), 1))
        shares = haze[self._hazy_rows, None, None]
        self._clearness = _widened(np.rint((1 - shares) * (255, 255, 255)), camera.width)
        self._veil = _widened(np.rint(shares * _HILLS[::-1]), camera.width)
        self._eye, self._axes = np.zeros(3), np.eye(3)

    def paint(self, x: float, y: float, yaw: float, still: Surroundings, users: Faces) -> Pixels:
        self._aim(x, y, yaw)
        image = self._backdrop.copy()
        for colour, rings in still.surfaces:
            _fill(image, [self._outline(self._seen(ring)) for ring in rings], colour)
        for colour, quads in still.details:
            _fill(image, self._outlines(quads)[1], colour)
        band = image[self._hazy_rows]
        cv2.add(cv2.multiply(band, self._clearness, scale=1 / 255), self._veil, band)
        self._paint_hills(image, yaw + self._camera.yaw)
        self._paint_solids(image, joined([still.solids, users]))
        return image

    def _aim(self, x: float, y: float, yaw: float) -> None:
        camera = self._camera
        self._eye = np.append(to_world((camera.ahead_m, camera.left_m), x, y, yaw), camera.up_m)
        cos, sin = math.cos(yaw + camera.yaw), math.sin(yaw + camera.yaw)
        level = math.cos(camera.pitch)
        forward = np.array([cos * level, sin * level, -math.sin(camera.pitch)])
        right = np.array([sin, -cos, 0.0])
        self._axes = np.column_stack([right, np.cross(forward, right), forward])

    def _haze(self, distance: Array) -> Array:
        return np.asarray(np.minimum(distance / self._sight, 1.0) ** 2)

    def _paint_hills(self, image: Pixels, heading: float) -> None:
        """Infinitely far, so that turning shows even where nothing else is in sight."""
        camera = self._camera
        columns = np.linspace(0, camera.width, 49)
        aside = np.arctan2(camera.cx - columns, camera.fx)
        bearing = heading + aside
        rise = 0.028 + 0.014 * np.sin(5 * bearing) + 0.008 * np.sin(13 * bearing + 1)
        crest = np.column_stack([columns, self._horizon - camera.fy * rise / np.cos(aside)])
        outline = np.vstack([crest, [(camera.width, self._horizon), (0, self._horizon)]])
        _fill(image, [_fixed_point(outline)], _HILLS)

    def _paint_solids(self, image: Pixels, faces: Faces) -> None:
        corners = faces.corners
        normals = np.cross(corners[:, 2] - corners[:, 0], corners[:, 3] - corners[:, 1])
        distances = np.hypot(*(faces.anchors - self._eye[:2]).T)
        order = np.argsort(-distances, kind="stable")
        order = order[(normals * (self._eye - corners[:, 0])).sum(axis=1)[order] > 0]
        shown, outlines = self._outlines(corners[order])
        order, outlines = order[shown][-_MAX_FACES:], outlines[-_MAX_FACES:]
        light = 0.8 + 0.24 * (normals[order] @ _SUN) / np.linalg.norm(normals[order], axis=1)
        colours = faces.colours[order] * light[:, None]
        colours += self._haze(distances[order])[:, None] * (_HAZE - colours)
        for outline, colour in zip(outlines, colours[:, ::-1].tolist(), strict=True):
            cv2.fillConvexPoly(image, outline, colour, cv2.LINE_AA, _SUBPIXEL_BITS)

    def _seen(self, points: Array) -> Array:
        """As right, down and depth."""
        # As one matrix, since a product for each quadrilateral takes many times longer.
        seen = points.reshape(-1, 3) @ self._axes - self._eye @ self._axes
        return np.asarray(seen.reshape(points.shape))

    def _outlines(self, quads: Array) -> tuple[NDArray[np.intp], list[NDArray[np.int32]]]:
        """Which quadrilaterals are in view, and those on the image."""
        camera, seen = self._camera, self._seen(quads)
        right, _, depth = np.ascontiguousarray(seen.T)
        right = right * camera.fx
        shown = np.flatnonzero(
            ((depth > self._near) & (depth < self._sight)).any(axis=0)
            & (right > -camera.cx * depth).any(axis=0)
            & (right < (camera.width - camera.cx) * depth).any(axis=0)
        )
        seen = seen[shown]
        outlines = list(self._project(seen))
        for cut in np.flatnonzero((seen[..., 2] < self._near).any(axis=1)):
            outlines[cut] = self._outline(seen[cut])
        return shown, outlines

    def _outline(self, ring: Array) -> NDArray[np.int32]:
        """A ring on the image, without the part that lies behind the camera."""
        following = np.roll(ring, -1, axis=0)
        ahead, next_ahead = ring[:, 2] - self._near, following[:, 2] - self._near
        crosses = (ahead >= 0) != (next_ahead >= 0)
        share = ahead / np.where(crosses, ahead - next_ahead, 1.0)
        points = np.stack([ring, ring + share[:, None] * (following - ring)], axis=1)
        return self._project(points[np.column_stack([ahead >= 0, crosses])])

    def _project(self, seen: Array) -> NDArray[np.int32]:
        camera = self._camera
        slopes = seen[..., :2] / np.maximum(seen[..., 2:], self._near)
        return _fixed_point(slopes * (camera.fx, camera.fy) + (camera.cx, camera.cy))


def _widened(column: Array, width: int) -> Pixels:
    """By OpenCV, which is quicker than NumPy at this and lets other threads run meanwhile."""
    return np.asarray(cv2.repeat(column.astype(np.uint8), 1, width), np.uint8)


def _fixed_point(pixels: Array) -> NDArray[np.int32]:
    # A calibration counts from the image's corner, and OpenCV from the first pixel's centre.
    return np.asarray(np.rint((pixels - 0.5) * 2**_SUBPIXEL_BITS), np.int32)


def _fill(image: Pixels, outlines: list[NDArray[np.int32]], colour: Colour) -> None:
    if outlines := [outline for outline in outlines if len(outline)]:
        cv2.fillPoly(image, outlines, colour[::-1], cv2.LINE_AA, _SUBPIXEL_BITS)
