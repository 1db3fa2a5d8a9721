import { chevron, frontOf } from "../geometry/body";
import { type Point, shifted } from "../geometry/plane";
import { nearestOn } from "../geometry/polyline";
import { FREE, type Pose } from "../protocol";
import type { Frame } from "../scene/layer";
import { faded, palette } from "../scene/palette";

const AHEAD_WHEELBASES = [9, 7, 5, 3];
const LEFT_WIDTHS = [0, 1, -1, 2, -2];
const PERIOD_S = 2.4;
/** The map comes in tiles, the nearest first. */
const MAP_ARRIVES_S = 1.2;

/** Newcomers copy the example, so it stands near the route on ground that is seen to be free. */
function examplePose({ picture: { profile, tiles }, pose }: Frame, route: Point[]) {
  const isClear = (at: Pose) =>
    [-0.3, 0.3, 0.9, 1.5].every((ahead) =>
      [-0.8, 0, 0.8].every((left) => {
        const probe = shifted(at, ahead * frontOf(profile), left * profile.width_m);
        return tiles.cellAt(probe) === FREE;
      }),
    );
  // The nearest of a route that turns off may lie beside the vehicle, where no corridor can go.
  const isAhead = (at: Pose) =>
    (at.x - pose.x) * Math.cos(pose.yaw) + (at.y - pose.y) * Math.sin(pose.yaw) >
    2 * profile.wheelbase_m;
  return AHEAD_WHEELBASES.flatMap((wheelbases) => {
    const ahead = shifted(pose, wheelbases * profile.wheelbase_m);
    const onRoute = nearestOn(route, ahead) ?? ahead;
    return LEFT_WIDTHS.map((widths) => shifted(onRoute, 0, widths * 0.9 * profile.width_m));
  }).find((at) => isAhead(at) && isClear(at));
}

/** Acts out a first drag, for an operator who has not made one. */
export function exampleDrag(): (frame: Frame, route: Point[]) => void {
  let start: Pose | undefined;
  let firstAtS: number | undefined;
  return (frame, route) => {
    firstAtS ??= frame.nowS;
    if (frame.nowS - firstAtS < MAP_ARRIVES_S) return;
    // Chosen once, so that sensor noise does not make it hop.
    start ??= examplePose(frame, route);
    if (!start) return;
    const { pen, picture, nowS } = frame;
    const progress = Math.min(1, (1.6 * (nowS % PERIOD_S)) / PERIOD_S);
    const tip = shifted(start, 2 * picture.profile.wheelbase_m * progress * (2 - progress));
    const style = { stroke: palette.corridor, width: 2 };
    pen.line([start, tip], style);
    pen.line(chevron(tip, picture.profile.width_m / 4), style);
    pen.dot(start, 7, { ...style, fill: faded(palette.corridor, 0.3) });
    pen.keepClear([start, shifted(start, 2 * picture.profile.wheelbase_m)]);
    pen.label(start, "Press, drag, release", palette.corridor, 30);
  };
}
