"""One search in one direction: a tree, the few branches worth offering, and their polish."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from farhelm_agent import reasons
from farhelm_agent.compiled import Array
from farhelm_agent.geometry.body import Body, scale_of
from farhelm_agent.geometry.path import (
    CURVATURE,
    HEADING,
    Path,
    S,
    X,
    Y,
    advance,
    points_of,
    sample,
    stretch,
    through,
)
from farhelm_agent.planning.chomp.optimiser import Chomp
from farhelm_agent.planning.cycle import Guidance
from farhelm_agent.planning.free_space import Field, FreeSpace
from farhelm_agent.planning.suggestions.clusters import dbscan
from farhelm_agent.planning.suggestions.lane_field import lane_field, lane_offset
from farhelm_agent.planning.suggestions.settings import SuggestSettings
from farhelm_agent.planning.suggestions.terrain import Terrain, room_in
from farhelm_agent.planning.suggestions.tree import COST, OFF_LANE, Ground, Growth, branch, grow
from farhelm_agent.planning.suggestions.way import Stem, Way
from farhelm_agent.world.lane_map import LaneMap

_DRAWS_PER_SAMPLE = 4
_LEAST_LOCKS, _MOST_LOCKS = (0.05, 0.6), (0.5, 1.0)
"""The inner and the outer primitives vary between these shares, so that any heading can be met."""
_CLUSTERED_ENDS = 300
_IN_LANE = 0.6
"""The share of a lane's reach within which a path counts as following that lane."""


class Exploration:
    def __init__(
        self,
        terrain: Terrain,
        lanes: LaneMap,
        stem: Stem,
        settings: SuggestSettings,
        random: np.random.Generator,
    ) -> None:
        self._terrain, self._stem, self._settings = terrain, stem, settings
        self._profile = profile = terrain.profile
        self._scale = scale = scale_of(profile)
        self._step = settings.tree.step_m * scale
        length = settings.length_m * scale
        length = min(max(length, settings.length_s * stem.speed), 2 * length)
        self._run_out = settings.run_out_m * scale
        self._depth = len(stem.path) - 1 + round((length + self._run_out) / self._step)
        self._reach = self._depth * self._step

        x, y, window = stem.path[0, X], stem.path[0, Y], self._window()
        near = lanes.near(x, y, self._reach + profile.length_m)
        raster = terrain.standing(window)
        self._mapped = bool(near)
        self._ground = Ground(
            room_in(raster, near, settings.unseen_reach_m * scale),
            raster,
            lane_field(near, window, settings.lane_reach_m * scale, stem.reverse),
            Body.of(profile, stem.reverse).cover(),
        )
        growth = self._growth()
        self.tree = grow(
            self._ground, growth, stem.path, self._bends(growth), self._samples(random)
        )
        self._complete = self.tree[:, S] > self._reach - self._step / 2

    def cheapest_of_each_cluster(self) -> list[Way]:
        """The cheapest first."""
        tree, settings = self.tree, self._settings
        # A path that ends near its start has only wandered about in a junction.
        away = np.hypot(*(tree[:, X : Y + 1] - tree[0, X : Y + 1]).T) > 0.45 * self._reach
        ends = np.flatnonzero(self._complete & away)
        ends = ends[np.argsort(tree[ends, COST])][:: len(ends) // _CLUSTERED_ENDS + 1]
        radius = settings.cluster_radius_m * self._scale
        clusters = dbscan(tree[ends, X : Y + 1], radius, settings.cluster_core)
        return [self._way(ends[first]) for first in sorted(cluster[0] for cluster in clusters)]

    def into_new_ground(self, offered: Sequence[Way]) -> Iterator[Way]:
        """Ways to what the tree reaches far from those offered, the farthest first.

        Clusters miss these: on open ground all ends form one, and a short street holds none.
        """
        tree, far = self.tree, self._settings.new_ground_m * self._scale
        points = tree[:, X : Y + 1]
        known = [self._stem.path, *(self._coarse(way.path, self._run_out) for way in offered)]
        distances = cdist(points, points_of(np.vstack(known))).min(axis=1)
        in_lane = tree[:, OFF_LANE] < (_IN_LANE if self._mapped else np.inf)
        # A branch with room ahead is no dead end: the budget ran out before it was complete.
        onward = np.column_stack([np.cos(tree[:, HEADING]), np.sin(tree[:, HEADING])])
        nose = self._ground.circles.centres[-1] + self._step
        at_dead_end = in_lane & ~self._fits(points + (nose + self._profile.width_m / 2) * onward)
        anything = bool(offered)
        for eligible in (self._complete, at_dead_end, None):
            while eligible is not None or not anything:
                reached = distances if eligible is None else distances * eligible
                if reached.max() < (far if anything else 2.5 * self._step):
                    break
                farthest = np.flatnonzero(reached > reached.max() - self._step)
                node = farthest[np.argmin(tree[farthest, COST])]
                way, anything = self._way(node), True
                yield way
                beside = cdist(points, points_of(way.path)).min(axis=1)
                distances = np.minimum(distances, beside)

    def side_by_side(self, way: Way, rough: Way) -> bool:
        """They end near each other with nothing in between, as in two lanes of one street."""
        end = way.path[-1, X : Y + 1]
        line = self._coarse(rough.path, 0.0)[:, X : Y + 1]
        nearest = line[np.argmin(np.hypot(*(line - end).T))]
        if math.dist(end, nearest) > self._settings.new_ground_m * self._scale:
            return False
        return bool(self._fits(np.linspace(end, nearest, 12)).all())

    def polished(self, rough: Way) -> Way | None:
        """Smoothed by CHOMP and less its run-out, or None if the exact footprint is not clear."""
        for path in (self._smoothed(rough.path), rough.path):
            end = self._dead_end(path, rough) if rough.cut_short else rough.length - self._run_out
            path = stretch(path, 0.0, end, self._step / 4)
            steerable = np.abs(path[:, CURVATURE]).max() <= self._profile.max_curvature
            if steerable and self._terrain.is_free(path, rough.reverse):
                return replace(rough, path=path)
        return None

    def _dead_end(self, path: Path, rough: Way) -> float:
        """Where a way that is cut short ends. Its last node may be two steps from the obstacle."""
        end = rough.length - self._step / 2
        onward = stretch(path, 0.0, rough.length + 2 * self._step, self._step / 4)
        free = self._terrain.free_until(onward, rough.reverse)
        gap = self._settings.dead_end_gap_m * self._scale
        return max(end, free - gap) if math.isfinite(free) else end

    def _way(self, node: int) -> Way:
        cost, complete = float(self.tree[node, COST]), self._complete[node]
        return Way(branch(self.tree, node), self._stem.reverse, cost, not complete)

    def _coarse(self, path: Path, beyond: float) -> Path:
        return stretch(path, 0.0, path[-1, S] + beyond, self._step)

    def _fits(self, points: Array) -> NDArray[np.bool_]:
        """Whether there is room for the vehicle's width."""
        room = self._ground.room
        columns, rows = ((points - (room.x, room.y)) / room.resolution).astype(int).T
        cells = np.ravel_multi_index((rows, columns), room.values.shape, mode="clip")
        return np.asarray(room.values.ravel()[cells] > self._profile.width_m / 2)

    def _window(self) -> list[float]:
        _, x, y, heading, _ = self._stem.path[0]
        # A path has to turn before it gets anywhere to the side, and so gets less far there.
        angles = np.linspace(-0.5, 0.5, 13) * self._settings.tree.sector_rad
        radii = self._reach - 0.5 * angles**2 / self._profile.max_curvature
        east = np.append(x + radii * np.cos(heading + angles), x)
        north = np.append(y + radii * np.sin(heading + angles), y)
        pad = 1.2 * self._profile.length_m
        return [east.min() - pad, north.min() - pad, east.max() + pad, north.max() + pad]

    def _growth(self) -> Growth:
        tree = self._settings.tree
        return Growth(
            self._step,
            tree.max_turn_rad,
            tree.curvature_share * self._profile.max_curvature,
            tree.margin_m * self._scale,
            tree.bin_m * self._scale,
            tree.length_cost,
            tree.steering_cost,
            tree.off_lane_cost if self._mapped else 0.0,
            tree.off_road_cost if self._mapped else 0.0,
            tree.closeness_cost,
            tree.unseen_cost,
        )

    def _bends(self, growth: Growth) -> Array:
        """The curvature that the vehicle can have slowed for at each depth."""
        comfort, speed = self._terrain.settings.trajectory, self._stem.speed
        braking = self._step * np.arange(self._depth) - 0.5 * self._settings.reaction_s * speed
        squared = speed**2 - 2 * comfort.comfort_accel_mps2 * np.maximum(braking, 0.0)
        bends: Array = self._settings.firm_mps2 / np.maximum(squared, 1e-6)
        return np.minimum(bends, growth.max_curvature)

    def _samples(self, random: np.random.Generator) -> Array:
        """(6.1), less the samples where no vehicle fits: in a street that is most of them."""
        settings = self._settings.tree
        _, x, y, heading, _ = self._stem.path[0]
        draws = _DRAWS_PER_SAMPLE * settings.expansions
        radii = random.uniform(settings.nearest_sample_m * self._scale, self._reach, draws)
        angles = heading + settings.sector_rad * random.uniform(-0.5, 0.5, draws)
        points = np.column_stack([x + radii * np.cos(angles), y + radii * np.sin(angles)])
        fits = self._fits(points)
        points = np.resize(points[fits] if fits.any() else points, (settings.expansions, 2))
        return np.hstack([points, random.uniform(_LEAST_LOCKS, _MOST_LOCKS, points.shape)])

    def _smoothed(self, rough: Path) -> Path:
        """CHOMP's smoothing step, drawn to the middle of a lane wherever the path is in one."""
        ground, stem, settings = self._ground, self._stem, self._terrain.settings.path
        offsets = np.array([lane_offset(ground.lanes, *row[X : HEADING + 1]) for row in rough])
        offsets[np.abs(offsets) > _IN_LANE * ground.lanes.reach] = offsets[0] = 0.0
        reference = through(points_of(sample(rough, rough[:, S].copy(), -offsets)))
        guidance = Guidance(
            None, reference, 0.0, stem.reverse, shapely.Polygon(), reasons.NOTHING_APPROVED
        )
        _, x, y, heading, curvature = rough[0]
        span = 4 * self._reach
        unbounded = Field(np.full((4, 4), span, np.float32), x - 2 * span, y - 2 * span, span)
        space = FreeSpace(ground.raster, ground.room, unbounded, ground.room)
        spacing = settings.spacing_m * self._scale
        shares = (-1.5, -0.5, 0.5) if len(stem.path) > 1 else (-0.5, 0.5)
        held = [advance(x, y, heading, curvature, share * spacing)[:2] for share in shares]
        chomp = Chomp(
            self._profile, replace(settings, horizon_m=math.inf), guidance, space, len(held)
        )
        onward = points_of(stretch(rough, 1.5 * spacing, rough[-1, S], spacing))
        path = through(chomp.smoothing_step(chomp.complete(np.vstack([held, onward]))))
        path[:, S] += shares[0] * spacing
        return path
