import { clamp, distance, easing, mixPoints, mixPoses, radians, shifted } from "../geometry/plane";
import type { Pose, VehicleProfile } from "../protocol";
import { Perspective } from "./perspective";

const [BEHIND_WHEELBASES, UP_WHEELBASES] = [4.4, 3.2];
const PITCH = radians(25);
/** The focal length, as a share of the screen's height. */
const FOCAL_HEIGHTS = 1;
/** Where the optical axis lies: above the middle, so that the toolbars do not cover the tail. */
const AXIS_HEIGHTS = 0.39;
const [PLACE_LAG_S, YAW_LAG_S] = [0.12, 0.45];
const [MIN_ZOOM, MAX_ZOOM] = [0.25, 2];
/** A pose farther from the last one has jumped, and the view jumps with it. */
const JUMP_WHEELBASES = 12;

/** Looks down on a pose from behind, and swings after it as it turns. */
export class ChaseView {
  #followed: Pose | null = null;
  #zoom = 1;

  recentre(): void {
    this.#followed = null;
    this.#zoom = 1;
  }

  zoom(factor: number): void {
    this.#zoom = clamp(this.#zoom * factor, MIN_ZOOM, MAX_ZOOM);
  }

  /** A step of 0 s holds the view still. */
  advance(width: number, height: number, pose: Pose, profile: VehicleProfile, stepS: number) {
    const before = this.#followed;
    this.#followed =
      before && (!stepS || distance(before, pose) < JUMP_WHEELBASES * profile.wheelbase_m)
        ? {
            ...mixPoints(before, pose, easing(stepS, PLACE_LAG_S)),
            yaw: mixPoses(before, pose, easing(stepS, YAW_LAG_S)).yaw,
          }
        : pose;
    const unitM = profile.wheelbase_m / this.#zoom;
    const place = shifted(this.#followed, -BEHIND_WHEELBASES * unitM);
    const eye = { ...place, upM: UP_WHEELBASES * unitM, pitch: PITCH, roll: 0 };
    const focal = FOCAL_HEIGHTS * height;
    const lens = { fx: focal, fy: focal, cx: width / 2, cy: AXIS_HEIGHTS * height };
    return new Perspective(width, height, eye, lens);
  }
}
