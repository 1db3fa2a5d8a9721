import { box, footprint, frontOf } from "../../geometry/body";
import { shifted } from "../../geometry/plane";
import type { Layer } from "../layer";
import { faded, palette } from "../palette";

const BLINK_PERIOD_S = 0.8;

export const ownVehicleLayer: Layer = {
  mapOnly: true,
  draw({ pen, picture: { profile }, state, pose, nowS }) {
    const { wheelbase_m: wheelbase, width_m: width } = profile;
    const ends = [-profile.rear_overhang_m, frontOf(profile)];
    pen.shape(footprint(pose, profile), { fill: palette.text, stroke: palette.unknown, width: 1 });
    pen.keepClear(footprint(pose, profile));
    const cabin = (back: number, front: number, fill: string) =>
      pen.shape(box(pose, back * wheelbase, front * wheelbase, 0.72 * width, width / 14), { fill });
    cabin(-0.12, 0.84, palette.glass);
    cabin(0.03, 0.56, palette.pending);
    for (const side of [-1, 1]) {
      for (const ahead of [0, wheelbase]) {
        const hub = shifted(pose, ahead, side * 0.47 * width);
        const wheel = { ...hub, yaw: hub.yaw + (ahead ? state.steer_rad : 0) };
        pen.shape(box(wheel, -0.14 * wheelbase, 0.14 * wheelbase, 0.14 * width), {
          fill: palette.unknown,
          stroke: palette.route,
          width: 1,
        });
      }
      if (!state.hazards || nowS % BLINK_PERIOD_S > BLINK_PERIOD_S * 0.6) continue;
      for (const ahead of ends) {
        const lamp = shifted(pose, ahead, side * 0.42 * width);
        pen.dot(lamp, 8, { fill: faded(palette.caution, 0.3) });
        pen.dot(lamp, 3.5, { fill: palette.caution });
      }
    }
  },
};
