import type { VehicleHello, VehicleState } from "../protocol";
import { type Place, placeOf } from "./wgs84";

/** Beyond it the oldest are dropped. It lasts for over five hours of motion. */
const MAX_FIXES = 100_000;
const FIX_PERIOD_S = 0.2;
/** A fix must be this many wheelbases from the last, or a standing vehicle would scribble. */
const FIX_SPACING = 0.1;
/** No line is drawn across a longer time without states. */
const GAP_S = 2;

interface Fix extends Place {
  stamp: number;
  speedMps: number;
  mode: VehicleState["driving_mode"];
  afterGap: boolean;
  /** Why a latched stop began here. */
  stop: string | null;
}

/** Where one vehicle has been since it started, as far as this page has watched it. */
export class Drive {
  readonly #fixes: Fix[] = [];
  #last: VehicleState | null = null;
  #lastFixed: VehicleState | null = null;
  /** Our date at the vehicle's stamp 0, by the state that came quickest. */
  #epochMs = Infinity;

  constructor(public hello: VehicleHello) {}

  add(state: VehicleState, nowMs: number): void {
    const [last, fixed, { anchor, profile }] = [this.#last, this.#lastFixed, this.hello];
    if (!anchor || (last && state.stamp <= last.stamp)) return;
    this.#last = state;
    this.#epochMs = Math.min(this.#epochMs, nowMs - 1000 * state.stamp);
    const afterGap = !last || state.stamp - last.stamp > GAP_S;
    const stopping = state.phase.endsWith("_stop") && state.phase !== last?.phase;
    const moved =
      !fixed ||
      (state.stamp - fixed.stamp >= FIX_PERIOD_S &&
        Math.hypot(state.pose.x - fixed.pose.x, state.pose.y - fixed.pose.y) >
          FIX_SPACING * profile.wheelbase_m);
    if (!moved && !afterGap && !stopping) return;
    this.#lastFixed = state;
    this.#fixes.push({
      ...placeOf(anchor, state.pose),
      stamp: state.stamp,
      speedMps: state.speed_mps,
      mode: state.driving_mode,
      afterGap,
      stop: stopping ? (state.reason?.text ?? state.phase) : null,
    });
    if (this.#fixes.length > MAX_FIXES) this.#fixes.splice(0, MAX_FIXES / 100);
  }

  /** RFC 7946: a line for each stretch in one mode, and points for the stops and the end. */
  toGeoJson() {
    const { vehicle, anchor } = this.hello;
    const feature = <G, P>(geometry: G, properties: P) => ({
      type: "Feature",
      geometry,
      properties: { vehicle, approximate: anchor?.approximate ?? false, ...properties },
    });
    const lines = this.#stretches().map((fixes) =>
      feature(
        { type: "LineString", coordinates: fixes.map(position) },
        {
          kind: "track",
          mode: fixes.at(-1)?.mode ?? null,
          times: fixes.map((fix) => this.#time(fix)),
          speeds_mps: fixes.map((fix) => Number(fix.speedMps.toFixed(2))),
        },
      ),
    );
    const point = (fix: Fix, kind: string) =>
      feature(
        { type: "Point", coordinates: position(fix) },
        { kind, time: this.#time(fix), reason: fix.stop },
      );
    const stops = this.#fixes.filter((fix) => fix.stop).map((fix) => point(fix, "stop"));
    const end = this.#fixes.slice(-1).map((fix) => point(fix, "end"));
    return { type: "FeatureCollection", features: [...lines, ...stops, ...end] };
  }

  #stretches(): Fix[][] {
    const stretches: Fix[][] = [];
    let last: Fix | undefined;
    for (const fix of this.#fixes) {
      if (!last || fix.afterGap || Math.abs(fix.longitudeDeg - last.longitudeDeg) > 180) {
        stretches.push([fix]);
      } else if (fix.mode !== last.mode) {
        stretches.push([last, fix]);
      } else {
        stretches.at(-1)?.push(fix);
      }
      last = fix;
    }
    return stretches.filter((fixes) => fixes.length > 1);
  }

  #time(fix: Fix): string {
    return new Date(this.#epochMs + 1000 * fix.stamp).toJSON();
  }
}

const position = ({ longitudeDeg, latitudeDeg }: Place) =>
  [longitudeDeg, latitudeDeg].map((degrees) => Number(degrees.toFixed(8)));
