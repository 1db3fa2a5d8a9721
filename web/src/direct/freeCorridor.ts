import { frontOf } from "../geometry/body";
import { bearing, distance, leftOf, type Point, shifted, wrapAngle } from "../geometry/plane";
import { pairs } from "../geometry/polyline";
import { type Pose, unpackPoints, type VehicleProfile } from "../protocol";
import type { Layer } from "../scene/layer";
import { faded, palette } from "../scene/palette";

/** The ground that the body sweeps as its rear axle follows an arc, and where its bumper ends. */
export function sweep(axle: Point[], reverse: boolean, profile: VehicleProfile) {
  const chords = pairs(axle).map(([a, b]) => bearing(a, b));
  const [first = 0, second = first] = chords;
  const turn = wrapAngle(second - first);
  const poses = axle.map((point, index): Pose => ({ ...point, yaw: first + (index - 0.5) * turn }));
  const [start, end] = [poses[0], poses.at(-1)];
  if (!start || !end) return null;
  const bumperM = reverse ? profile.rear_overhang_m : frontOf(profile);
  const inward = ((leftOf(start, end) < 0 ? -1 : 1) * profile.width_m) / 2;
  // In a bend the axle cuts the inside, and the bumper's corner swings round the outside.
  const inner = poses.map((pose) => shifted(pose, 0, inward));
  const outer = poses.map((pose) => shifted(pose, bumperM, -inward));
  const stopLine = [shifted(end, bumperM, inward), shifted(end, bumperM, -inward)];
  const outline = [...inner, ...stopLine, ...outer.toReversed(), shifted(start, 0, -inward)];
  const lengthM = pairs(axle).reduce((sum, [a, b]) => sum + distance(a, b), 0);
  return { outline, stopLine, lengthM, bumper: shifted(end, bumperM) };
}

export const freeCorridorLayer: Layer = {
  legend: {
    title: "Free corridor",
    entries: [{ label: "Used if the link died now", colour: palette.bounds, mark: "area" }],
  },
  draw({ pen, picture, state }) {
    const { profile } = picture;
    const direct = picture.latest("direct_state").peek();
    if (!direct || state.driving_mode !== "direct") return;
    const swept = sweep(unpackPoints(direct.free_corridor), state.reverse, profile);
    if (!swept || swept.lengthM < profile.wheelbase_m / 20) return;
    const colour = palette.bounds;
    pen.shape(swept.outline, { fill: faded(colour, 0.16), stroke: faded(colour, 0.5), width: 1 });
    pen.line(swept.stopLine, { stroke: colour, width: 3 });
    const metres = swept.lengthM.toFixed(swept.lengthM < 3 ? 1 : 0);
    pen.label(swept.bumper, `Stops in ${metres} m`, colour, -36);
  },
};
