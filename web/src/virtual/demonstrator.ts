import { signal } from "@preact/signals";
import type { Point } from "../geometry/plane";
import type { ModeContext } from "../modes/drivingMode";
import { unpackPoints, type VirtualState } from "../protocol";
import { nowS } from "../station/clock";
import { type Bicycle, coasted, stepped, type Wish } from "./bicycle";
import { PointerTool } from "./pointerTool";
import { runUp } from "./runUp";
import { markSpacing, Trail } from "./trail";
import { leashed, wishOf, wishToward } from "./wishes";

const STEP_S = 0.02;
const SEND_PERIOD_S = 0.045;
/** A page that was frozen for longer does not make up for it. */
const LONGEST_CATCH_UP_S = 0.25;
/** From this share of the leash on, it counts as taut. */
const TAUT = 0.93;

interface Readout {
  leading: boolean;
  speedMps: number;
  aheadM: number;
  taut: boolean;
}

const RIDING: Readout = { leading: false, speedMps: 0, aheadM: 0, taut: false };

export type Surroundings = Pick<ModeContext, "station" | "profile"> & {
  helm: Pick<ModeContext["helm"], "engaged" | "engageOnFirstUse">;
  input: Pick<ModeContext["input"], "reading" | "clear">;
};

/** Runs the virtual vehicle. Until the operator drives it, it rides along with the real one. */
export class Demonstrator {
  readonly tool = new PointerTool(() => this.shown?.bicycle.pose ?? null);
  readonly readout = signal(RIDING);
  #trail: Trail | null = null;
  #withdrawn = "";
  /** The speed at which it took over, kept until the throttle has caught up or is let go. */
  #inheritedMps = 0;
  #steppedAtS = 0;
  #sentAtS = 0;

  constructor(private readonly around: Surroundings) {}

  get atRest(): boolean {
    return this.#trail ? this.#trail.head.speedMps === 0 : this.around.station.standing;
  }

  /** The virtual vehicle at this instant, and the line that the real one has yet to drive. */
  get shown(): { bicycle: Bicycle; line: Point[] } | null {
    const trail = this.#trail;
    if (trail) {
      const sinceS = Math.min(nowS() - this.#steppedAtS, LONGEST_CATCH_UP_S);
      const pose = coasted(trail.head, this.around.profile, sinceS);
      return { bicycle: { ...trail.head, pose }, line: trail.line };
    }
    const told = this.#told;
    if (told?.following && told.trail !== this.#withdrawn) {
      const pose = told.following.head;
      return { bicycle: { pose, speedMps: 0, steerRad: 0, reverse: false }, line: [] };
    }
    const steps = this.#runUp();
    const bicycle = steps?.at(-1);
    return steps && bicycle ? { bicycle, line: steps.map(({ pose }) => pose) } : null;
  }

  /** Returns how to stop. The real vehicle then finishes the trail that it has. */
  start(): () => void {
    this.#steppedAtS = nowS();
    const timer = setInterval(() => this.#tick(), STEP_S * 1000);
    return () => {
      clearInterval(timer);
      this.#letGo();
    };
  }

  /** It goes back to the real vehicle, and stays there until the controls are pressed anew. */
  withdraw(): void {
    this.#withdrawn = this.#trail?.name ?? this.#told?.trail ?? "";
    this.#letGo();
    this.releaseControls();
  }

  releaseControls(): void {
    this.tool.abort();
    this.around.input.clear();
  }

  get #told(): VirtualState | null {
    return this.around.station.picture.peek()?.latest("virtual_state").peek() ?? null;
  }

  #letGo(): void {
    this.#trail = null;
    this.tool.abort();
    this.readout.value = RIDING;
  }

  #runUp() {
    const picture = this.around.station.picture.peek();
    const state = picture?.state.peek();
    if (!picture || !state) return null;
    const now = { ...state, pose: picture.shown?.pose ?? state.pose };
    const headwayS = this.#told?.headway_s ?? 0;
    return runUp(now, unpackPoints(picture.plan?.path), headwayS, this.around.profile);
  }

  #tick(): void {
    const { station } = this.around;
    const steps = Math.floor((nowS() - this.#steppedAtS) / STEP_S);
    this.#steppedAtS += steps * STEP_S;
    const told = this.#told;
    if (this.#trail && !station.inControl.peek()) this.#letGo();
    if (told?.ended && told.trail === this.#trail?.name) {
      station.notices.post(told.ended.text);
      this.withdraw();
    }
    this.#trail ??= this.#begin();
    const trail = this.#trail;
    if (!trail || !told) return;
    if (told.following && told.trail === trail.name) trail.confirm(told.following);
    for (let left = Math.min(steps, LONGEST_CATCH_UP_S / STEP_S); left > 0; left--) {
      trail.moveTo(stepped(trail.head, this.#wish(trail, told), this.around.profile, STEP_S));
    }
    if (nowS() - this.#sentAtS < SEND_PERIOD_S) return;
    this.#sentAtS = nowS();
    station.stream(trail.message());
    const { aheadM, head } = trail;
    const taut = aheadM > TAUT * told.leash_m;
    this.readout.value = { leading: true, speedMps: head.speedMps, aheadM, taut };
  }

  #begin(): Trail | null {
    const { station, helm, input, profile } = this.around;
    const { hold, throttle } = input.reading.peek();
    if (!(this.tool.lure || (hold && throttle > 0)) || !station.mayCommand.peek()) return null;
    helm.engageOnFirstUse();
    const ready = station.inControl.peek() && helm.engaged.peek() && this.#told?.top_speed_mps;
    const steps = ready ? this.#runUp() : null;
    if (!steps) return null;
    const trail = new Trail(steps[0], markSpacing(profile));
    for (const step of steps) trail.moveTo(step);
    this.#inheritedMps = trail.head.speedMps;
    return trail;
  }

  #wish(trail: Trail, told: VirtualState): Wish {
    const { input, profile } = this.around;
    const { head } = trail;
    const { lure } = this.tool;
    const wish = lure
      ? wishToward(lure.point, lure.reverse, head, told, profile)
      : wishOf(input.reading.peek(), head, told, profile);
    if (lure || wish.speedMps === 0 || wish.speedMps >= this.#inheritedMps) this.#inheritedMps = 0;
    const allowedMps = trail.full ? 0 : leashed(head, trail.aheadM, told, profile);
    const wantedMps = Math.max(wish.speedMps, Math.min(this.#inheritedMps, told.top_speed_mps));
    return { ...wish, speedMps: Math.min(wantedMps, allowedMps) };
  }
}
