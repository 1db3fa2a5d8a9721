import { distance, easing, mixPoses, shifted } from "../geometry/plane";
import type { Pose } from "../protocol";

const LAG_S = 0.07;
/** Beyond this nothing is guessed: a stalled link must show as a standing picture. */
const MAX_GUESS_S = 0.15;
/** A gap that this much driving does not explain is a jump, and is shown as one. */
const JUMP_S = 0.6;

/** The pose to draw next, moving smoothly from the last one drawn toward the newest report. */
export function glide(
  drawn: Pose | undefined,
  report: { pose: Pose; speed_mps: number },
  overdueS: number,
  stepS: number,
  sizeM: number,
): Pose {
  const { pose, speed_mps } = report;
  if (!drawn || distance(drawn, pose) > sizeM + Math.abs(speed_mps) * JUMP_S) return pose;
  // Leading by the lag makes up for what smoothing would trail by.
  const target = shifted(pose, speed_mps * (Math.min(overdueS, MAX_GUESS_S) + LAG_S));
  return mixPoses(drawn, target, easing(stepS, LAG_S));
}
