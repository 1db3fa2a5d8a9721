import { footprint, frontOf } from "../../geometry/body";
import { distance, type Point, shifted } from "../../geometry/plane";
import { unpackFloats, unpackPoints } from "../../protocol";
import type { Layer } from "../layer";
import { faded, palette } from "../palette";

const FOOTPRINT_SPACING_WHEELBASES = 1;

export const boundsLayer: Layer = {
  legend: {
    title: "Obstacle bounds",
    entries: [{ label: "Room beside the path", colour: palette.bounds, mark: "line" }],
  },
  draw({ pen, picture: { plan } }) {
    for (const bound of [plan?.left_bound, plan?.right_bound]) {
      pen.line(unpackPoints(bound), { stroke: faded(palette.bounds, 0.6), width: 1 });
    }
  },
};

export const footprintsLayer: Layer = {
  legend: {
    title: "Planned footprints",
    entries: [{ label: "The next seconds", colour: palette.plan, mark: "outline" }],
  },
  draw({ pen, picture: { plan, profile }, pose }) {
    if (!plan?.trajectory) return;
    const points = unpackPoints(plan.trajectory.points);
    const yaws = unpackFloats(plan.trajectory.yaw);
    let last: Point = pose;
    for (const [step, point] of points.entries()) {
      if (distance(last, point) < FOOTPRINT_SPACING_WHEELBASES * profile.wheelbase_m) continue;
      last = point;
      const opacity = 0.55 - (0.4 * step) / points.length;
      pen.shape(footprint({ ...point, yaw: yaws[step] ?? 0 }, profile), {
        stroke: faded(palette.plan, opacity),
        fill: faded(palette.plan, opacity / 5),
        width: 1,
      });
    }
  },
};

export const pathLayer: Layer = {
  legend: {
    title: "Path",
    entries: [
      { label: "Chosen by the vehicle", colour: palette.plan, mark: "line" },
      { label: "Blocked from here", colour: palette.danger, mark: "line" },
    ],
  },
  draw({ pen, picture: { plan, profile } }) {
    pen.line(unpackPoints(plan?.path), { stroke: palette.plan, width: 2.5 });
    if (!plan?.blocked_at) return;
    const bumper = shifted(plan.blocked_at, frontOf(profile));
    const bar = [1, -1].map((side) => shifted(bumper, 0, side * profile.width_m * 0.8));
    pen.line(bar, { stroke: palette.danger, width: 4 });
    pen.label(bumper, "Blocked", palette.danger, 40);
  },
};
