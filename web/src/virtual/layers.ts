import { box, chevron, footprint, frontOf } from "../geometry/body";
import { distance, type Point, shifted } from "../geometry/plane";
import type { Pose, VehicleProfile } from "../protocol";
import type { Layer } from "../scene/layer";
import { faded, palette } from "../scene/palette";
import type { Pen } from "../scene/pen";
import { type Bicycle, coasted } from "./bicycle";
import type { Demonstrator } from "./demonstrator";

/** How far ahead of the bumper the guide lines show where the steering leads. */
const GUIDE_WHEELBASES = 2;
const GUIDE_STEPS = 8;

export function trailLayer(demonstrator: Demonstrator): Layer {
  return {
    legend: {
      title: "Trail",
      entries: [{ label: "Shown by the virtual vehicle", colour: palette.corridor, mark: "line" }],
    },
    draw({ pen }) {
      pen.line(demonstrator.shown?.line ?? [], { stroke: faded(palette.corridor, 0.55), width: 7 });
    },
  };
}

export function virtualVehicleLayer(demonstrator: Demonstrator): Layer {
  return {
    draw({ pen, picture: { profile }, pose: real }) {
      const bicycle = demonstrator.shown?.bicycle;
      if (!bicycle) return;
      const { leading, taut } = demonstrator.readout.peek();
      const colour = taut ? palette.caution : palette.corridor;
      const apart = distance(real, bicycle.pose) > frontOf(profile) + profile.rear_overhang_m;
      if (apart) drawLeash(pen, real, bicycle, profile, taut);
      drawGuides(pen, bicycle, profile, colour);
      drawGhost(pen, bicycle, profile, colour);
      if (apart && (taut || !leading)) {
        const text = taut ? "On the leash · B snaps back" : "Virtual vehicle";
        pen.label(shifted(bicycle.pose, frontOf(profile)), text, colour);
      }
      const lure = demonstrator.tool.lure?.point;
      if (lure) pen.dot(lure, 9, { stroke: colour, fill: faded(colour, 0.2), width: 2 });
    },
  };
}

/** Finishing a trail while another mode is selected. */
export const lastHeardLayer: Layer = {
  draw({ pen, picture, state }) {
    const head = picture.latest("virtual_state").peek()?.following?.head;
    if (!head || state.driving_mode !== "virtual") return;
    pen.shape(footprint(head, picture.profile), { stroke: palette.corridor, dash: [5, 4] });
  },
};

function drawLeash(pen: Pen, real: Pose, lead: Bicycle, profile: VehicleProfile, taut: boolean) {
  const [nose, tail] = [frontOf(profile), -profile.rear_overhang_m];
  const ends: Point[] = [
    shifted(real, lead.reverse ? tail : nose),
    shifted(lead.pose, lead.reverse ? nose : tail),
  ];
  const stroke = taut ? palette.caution : faded(palette.text, 0.5);
  pen.line(ends, { stroke, width: taut ? 3 : 1.5, dash: taut ? [] : [3, 5] });
  for (const end of ends) pen.dot(end, 3.5, { fill: stroke });
}

function drawGuides(pen: Pen, bicycle: Bicycle, profile: VehicleProfile, colour: string) {
  const bumper = bicycle.reverse ? -profile.rear_overhang_m : frontOf(profile);
  const stepM = (GUIDE_WHEELBASES * profile.wheelbase_m) / GUIDE_STEPS;
  const poses = Array.from({ length: GUIDE_STEPS + 1 }, (_, step) =>
    coasted({ ...bicycle, speedMps: 1 }, profile, step * stepM),
  );
  for (const side of [-0.5, 0.5]) {
    const line = poses.map((pose) => shifted(pose, bumper, side * profile.width_m));
    pen.line(line, { stroke: faded(colour, 0.6), dash: [6, 6] });
  }
}

function drawGhost(pen: Pen, bicycle: Bicycle, profile: VehicleProfile, colour: string) {
  const { pose, steerRad, reverse } = bicycle;
  const { wheelbase_m: wheelbase, width_m: width } = profile;
  pen.shape(footprint(pose, profile), { stroke: colour, fill: faded(colour, 0.3), width: 2.5 });
  const middle = { ...shifted(pose, wheelbase / 2), yaw: pose.yaw + (reverse ? Math.PI : 0) };
  pen.line(chevron(middle, width / 3.5), { stroke: colour, width: 2.5 });
  for (const side of [-0.47, 0.47]) {
    const wheel = { ...shifted(pose, wheelbase, side * width), yaw: pose.yaw + steerRad };
    pen.shape(box(wheel, -0.14 * wheelbase, 0.14 * wheelbase, 0.14 * width), { fill: colour });
  }
}
