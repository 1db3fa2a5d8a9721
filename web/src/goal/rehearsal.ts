/** A manoeuvre played as a loop, faster than it would be driven. */

import { clamp, distance, mixPoses } from "../geometry/plane";
import { pairs } from "../geometry/polyline";
import {
  type Manoeuvre,
  type ManoeuvreLeg,
  type Pose,
  unpackFloats,
  unpackPoints,
} from "../protocol";

const WHEELBASES_PER_S = 3.5;
const SHORTEST_LEG_S = 0.6;
const CUSP_PAUSE_S = 0.35;
const WAIT_PAUSE_S = 0.8;
const END_PAUSE_S = 0.9;

interface Still {
  pose: Pose;
  reverse: boolean;
}

const unpacked = new WeakMap<ManoeuvreLeg, Pose[]>();

export function posesOf(leg: ManoeuvreLeg): Pose[] {
  let poses = unpacked.get(leg);
  if (!poses) {
    const yaws = unpackFloats(leg.yaw);
    poses = unpackPoints(leg.points).map((point, index) => ({ ...point, yaw: yaws[index] ?? 0 }));
    unpacked.set(leg, poses);
  }
  return poses;
}

export class Rehearsal {
  readonly #keys: (Still & { atS: number })[] = [];
  readonly periodS: number;

  constructor({ legs, waits }: Manoeuvre, wheelbaseM: number) {
    let atS = 0;
    const pending = new Set(waits);
    for (const leg of legs) {
      const poses = posesOf(leg);
      const lengthM = pairs(poses).reduce((sum, [a, b]) => sum + distance(a, b), 0);
      const durationS = Math.max(lengthM / wheelbaseM / WHEELBASES_PER_S, SHORTEST_LEG_S);
      for (const pose of poses) {
        this.#keys.push({ pose, reverse: leg.reverse, atS });
        const wait = [...pending].find(({ at }) => distance(at, pose) < wheelbaseM / 4);
        if (wait && pending.delete(wait)) {
          atS += WAIT_PAUSE_S;
          this.#keys.push({ pose, reverse: leg.reverse, atS });
        }
        atS += durationS / poses.length;
      }
      atS += CUSP_PAUSE_S;
    }
    this.periodS = atS + END_PAUSE_S;
  }

  /** Null for a manoeuvre without legs. */
  at(elapsedS: number): Still | null {
    const timeS = elapsedS % this.periodS;
    const index = this.#keys.findLastIndex((key) => key.atS <= timeS);
    const [from, to = from] = this.#keys.slice(index, index + 2);
    if (!from || !to) return null;
    const share = to === from ? 0 : clamp((timeS - from.atS) / (to.atS - from.atS), 0, 1);
    return { pose: mixPoses(from.pose, to.pose, share), reverse: to.reverse };
  }
}
