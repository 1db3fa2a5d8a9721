import { box, chevron, footprint, frontOf } from "../geometry/body";
import { clamp, distance, easing, shifted } from "../geometry/plane";
import { interpolate } from "../geometry/polyline";
import type { ModeContext } from "../modes/drivingMode";
import { type DirectState, unpackFloats } from "../protocol";
import type { Frame, Layer } from "../scene/layer";
import { faded, palette } from "../scene/palette";
import type { Scene } from "../scene/scene";
import type { Driver } from "./driver";
import { along, LONGEST_PREDICTION_S, predictRoadUser, predictVehicle } from "./prediction";

export const PREDICTIVE_DISPLAY = "Predictive display";

/** The loop's age is measured anew with each command, and would make the ghost shiver. */
const HORIZON_LAG_S = 0.4;
const GUIDE = { wheelbases: 2.5, seconds: 1.5, points: 16, mostTurnRad: 1.5 };

export function togglePrediction({ hidden }: Scene): void {
  const others = hidden.value.filter((title) => title !== PREDICTIVE_DISPLAY);
  hidden.value = others.length < hidden.value.length ? others : [...others, PREDICTIVE_DISPLAY];
}

/** While the vehicle is holding back, its own plan says more about its speed than the pedals do. */
function allowedSpeed({ picture: { plan }, state }: Frame, direct: DirectState) {
  if (state.gate_rule) return () => 0;
  if (!direct.intervening || !plan?.trajectory) return () => direct.adapted_limit_mps;
  const speeds = unpackFloats(plan.trajectory.speed_mps);
  const spanS = plan.trajectory.step_s * Math.max(1, speeds.length - 1);
  return (afterS: number) =>
    Math.abs(interpolate(speeds, (state.stamp - plan.stamp + afterS) / spanS));
}

function drawRoadUsers({ pen, picture: { roadUsers }, state }: Frame, horizonS: number): void {
  if (!roadUsers) return;
  const afterS = state.stamp - roadUsers.stamp + horizonS;
  for (const user of roadUsers.users) {
    const { length_m, width_m } = user;
    const colour = user.yielding_to ? palette.caution : palette.roadUser;
    const style = { stroke: colour, fill: faded(colour, 0.1), dash: [2, 3] };
    for (const pose of predictRoadUser(user, afterS, roadUsers.prediction_step_s)) {
      if (distance(pose, user.pose) < width_m / 5) continue;
      if (user.kind === "pedestrian") pen.dot(pose, 9, style);
      else pen.shape(box(pose, -length_m / 2, length_m / 2, width_m, width_m / 9), style);
    }
  }
}

export function predictiveLayer({ station, input, profile }: ModeContext, driver: Driver): Layer {
  const { wheelbase_m, width_m } = profile;
  let horizonS = 0;
  return {
    legend: {
      title: PREDICTIVE_DISPLAY,
      entries: [
        { label: "When your command arrives", colour: palette.corridor, mark: "outline" },
        { label: "Where you are steering", colour: palette.corridor, mark: "dashes" },
        { label: "Road users by then", colour: palette.roadUser, mark: "dashes" },
      ],
    },
    draw(frame) {
      const { pen, picture, state, nowS, stepS } = frame;
      const direct = picture.latest("direct_state").peek();
      if (!direct || station.stale.peek() || picture.latched.peek()) return;
      // The loop's age counts from the oldest view, which may be a camera behind this state.
      const cameraLagS = state.stamp - station.viewStamps.oldest(state.stamp);
      const ageS = clamp((state.loop_age_s ?? 0) - cameraLagS, 0, LONGEST_PREDICTION_S);
      horizonS += (ageS - horizonS) * easing(stepS, HORIZON_LAG_S);
      drawRoadUsers(frame, horizonS);

      const fullLockRad = direct.full_lock_rad;
      const allowedMps = allowedSpeed(frame, direct);
      const outlook = { horizonS, nowS, sent: driver.sent, fullLockRad, allowedMps };
      const { pose, speed_mps } = predictVehicle({ ...state, pose: frame.pose }, outlook, profile);
      const stroke = palette.corridor;
      if (distance(pose, frame.pose) > width_m / 20) {
        pen.shape(footprint(pose, profile), { stroke, width: 2, fill: faded(stroke, 0.16) });
        pen.line(chevron(shifted(pose, wheelbase_m), width_m / 4), { stroke, width: 2 });
      }

      if (!station.mayCommand.peek()) return;
      const { steering, reverse } = input.reading.peek();
      const steerRad = steering * fullLockRad;
      const lengthM = Math.min(
        Math.max(GUIDE.wheelbases * wheelbase_m, GUIDE.seconds * Math.abs(speed_mps)),
        (GUIDE.mostTurnRad * wheelbase_m) / Math.abs(Math.tan(steerRad)),
      );
      const arc = Array.from({ length: GUIDE.points + 1 }, (_, i) =>
        along(pose, ((reverse ? -lengthM : lengthM) * i) / GUIDE.points, steerRad, wheelbase_m),
      );
      const bumperM = reverse ? -profile.rear_overhang_m : frontOf(profile);
      for (const side of [-0.5, 0.5]) {
        const corner = arc.map((each) => shifted(each, bumperM, side * width_m));
        pen.line(corner, { stroke: faded(stroke, 0.8), dash: [7, 6] });
      }
    },
  };
}
