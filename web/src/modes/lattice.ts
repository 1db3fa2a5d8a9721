import type { Layer } from "../scene/layer";
import { palette } from "../scene/palette";

const LINES_EACH_WAY = 30;

/** Lines on the ground. Without them, a vehicle that senses nothing would seem to stand still. */
export const latticeLayer: Layer = {
  mapOnly: true,
  draw({ pen, picture, pose }) {
    const spacingM = 2 * picture.profile.wheelbase_m;
    const reachM = LINES_EACH_WAY * spacingM;
    const nearest = (metres: number) => Math.round(metres / spacingM) * spacingM;
    const [x, y] = [nearest(pose.x), nearest(pose.y)];
    const style = { stroke: palette.lane, width: 1 };
    for (let line = -LINES_EACH_WAY; line <= LINES_EACH_WAY; line++) {
      const offsetM = line * spacingM;
      const ends = [-reachM, reachM];
      pen.line(
        ends.map((endM) => ({ x: x + offsetM, y: y + endM })),
        style,
      );
      pen.line(
        ends.map((endM) => ({ x: x + endM, y: y + offsetM })),
        style,
      );
    }
  },
};
