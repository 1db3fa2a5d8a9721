import { signal } from "@preact/signals";
import { footprint } from "../geometry/body";
import { clamp, distance, easing, mix, mixPoints, type Point } from "../geometry/plane";
import type { Pose, VehicleProfile } from "../protocol";
import type { Box } from "./box";
import { boxAround, overlap } from "./box";
import { TopDown } from "./projection";

/** What following keeps on the screen, along the vehicle's heading and across it. */
const ALONG_WHEELBASES = 23;
const ACROSS_WHEELBASES = 17;
/** How far the centre leads the vehicle, as a share of the screen. */
const LEAD = 0.31;
/** It leads by less where a panel would cover the vehicle. */
const LEADS = Array.from({ length: 21 }, (_, step) => LEAD * (1 - step / 20));
const PANEL_GAP_PX = 24;
/** Lead is regained over this distance, so that a toolbar that comes and goes does not rock the map. */
const REGAIN_WHEELBASES = 40;
/** A close-up is whole this near its spot, and begins twice as far from it. */
const CLOSE_WHEELBASES = 4;
const CLOSE_ZOOM = 1.7;
export const ZOOM_STEP = 1.3;
const CENTRE_LAG_S = 0.45;
const SCALE_LAG_S = 1.2;
const [MIN_PIXELS_PER_WHEELBASE, MAX_PIXELS_PER_WHEELBASE] = [4, 500];

/** Where the map looks: following the vehicle, or wherever the operator has moved it. */
export class MapView {
  readonly following = signal(true);
  projection = new TopDown(1, 1, { x: 0, y: 0 }, 1);
  /** Where panels float over the map. */
  covered: Box[] = [];
  /** Near this spot, following closes in on the vehicle and no longer looks ahead. */
  closeUpAt: Point | null = null;
  #centre: Point | null = null;
  #lead = { share: LEAD, at: { x: 0, y: 0 } };
  #scale = 1;
  /** The operator's choice, as a factor on the scale that following would pick. */
  #zoom = 1;
  #wheelbaseM = 1;

  /** Jump to the vehicle on the next frame. */
  recentre(): void {
    this.#centre = null;
    this.#lead.share = LEAD;
    this.#zoom = 1;
    this.following.value = true;
  }

  toggleFollowing(): void {
    this.following.value = !this.following.value;
    if (this.following.value) this.#zoom = 1;
  }

  /** Slides the map by screen pixels. */
  pan(x: number, y: number): void {
    if (!this.#centre) return;
    this.following.value = false;
    this.#centre = { x: this.#centre.x - x / this.#scale, y: this.#centre.y + y / this.#scale };
  }

  /** Keeps `anchor` where it is on the screen, unless the view is following the vehicle. */
  zoom(factor: number, anchor?: Point): void {
    const perWheelbase = this.#scale * this.#wheelbaseM;
    const allowed =
      clamp(perWheelbase * factor, MIN_PIXELS_PER_WHEELBASE, MAX_PIXELS_PER_WHEELBASE) /
      perWheelbase;
    if (this.#centre && anchor && !this.following.value) {
      this.#centre = mixPoints(this.projection.toGround(anchor), this.#centre, 1 / allowed);
    }
    this.#scale *= allowed;
    this.#zoom *= allowed;
  }

  /** A step of 0 s holds the view still. */
  advance(width: number, height: number, pose: Pose, profile: VehicleProfile, stepS: number): void {
    this.#wheelbaseM = profile.wheelbase_m;
    const [east, north] = [Math.cos(pose.yaw), Math.sin(pose.yaw)];
    // The floor keeps the scale steady while the vehicle merely swerves.
    const spanM = (share: number) =>
      Math.max(Math.abs(share) * ALONG_WHEELBASES, ACROSS_WHEELBASES) * profile.wheelbase_m;
    const awayM = this.closeUpAt ? distance(pose, this.closeUpAt) : Number.POSITIVE_INFINITY;
    const close = clamp(2 - awayM / (CLOSE_WHEELBASES * profile.wheelbase_m), 0, 1);
    const scale =
      this.#zoom * mix(1, CLOSE_ZOOM, close) * Math.min(width / spanM(east), height / spanM(north));
    const centreAt = (lead: number) => ({
      x: pose.x + (lead * width * east) / scale,
      y: pose.y + (lead * height * north) / scale,
    });
    const clear = LEADS.find((lead) => {
      const view = new TopDown(width, height, centreAt(lead), scale);
      const body = boxAround(footprint(pose, profile).map((corner) => view.toScreen(corner)));
      return !this.covered.some((panel) => overlap(body, panel, PANEL_GAP_PX));
    });
    const { share, at } = this.#lead;
    const regained = (LEAD * distance(at, pose)) / (REGAIN_WHEELBASES * profile.wheelbase_m);
    this.#lead = { share: Math.min(clear ?? share, share + regained), at: pose };
    const centre = centreAt(this.#lead.share * (1 - close));
    if (!this.#centre) {
      this.#centre = centre;
      this.#scale = scale;
    } else if (this.following.peek()) {
      // Dead bands, so that noise in a standing vehicle's pose does not stir the map.
      if (distance(this.#centre, centre) * scale > 4) {
        this.#centre = mixPoints(this.#centre, centre, easing(stepS, CENTRE_LAG_S));
      }
      if (Math.abs(scale / this.#scale - 1) > 0.02) {
        this.#scale = mix(this.#scale, scale, easing(stepS, SCALE_LAG_S));
      }
    }
    this.projection = new TopDown(width, height, this.#centre, this.#scale);
  }
}
