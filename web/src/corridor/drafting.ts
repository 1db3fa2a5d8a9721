import { computed, signal } from "@preact/signals";
import { clamp, distance, type Point } from "../geometry/plane";
import { randomId } from "../link/identity";
import type { CorridorDraft, Helm } from "../modes/helm";
import {
  type Corridor,
  MAX_HALF_WIDTH_M,
  type Pose,
  unpackPoints,
  type VehicleProfile,
} from "../protocol";
import type { Station } from "../station/station";
import { liesBehind, sensibleYaw } from "./aim";
import { CorridorEditor } from "./editor";
import { append, endOf, setWidth, usualWidthM } from "./edits";
import { corridorFrom } from "./handOver";
import { corridorFault } from "./rules";

/** In vehicle widths. The default leaves the vehicle room to find its own way round things. */
const WIDTHS = { least: 1.5, usual: 5, most: 12 };

/** The operator's corridor for one vehicle: its settings, and edits checked before they are sent. */
export class Drafting {
  readonly editor: CorridorEditor;
  readonly reverse = signal(false);
  readonly widthStepM: number;
  readonly #preferredWidthM = signal(0);
  /** Of the corridor on the screen or, without one, of the next. */
  readonly widthM = computed(() => {
    const shown = this.editor.shown.value;
    return shown ? usualWidthM(shown) : this.#preferredWidthM.value;
  });

  constructor(
    private readonly station: Station,
    helm: Helm,
    readonly profile: VehicleProfile,
  ) {
    this.editor = new CorridorEditor((request) => helm.command(request));
    this.widthStepM = 10 ** Math.round(Math.log10(profile.width_m / 2));
    this.#preferredWidthM.value = this.#allowedWidthM(WIDTHS.usual * profile.width_m);
  }

  /** Where the next segment would start. */
  get tip(): Pose | null {
    const shown = this.editor.shown.peek();
    return shown ? endOf(shown) : (this.station.picture.peek()?.shown?.pose ?? null);
  }

  get route(): Point[] {
    return unpackPoints(this.station.picture.peek()?.mission.peek()?.route);
  }

  get reachesDestination(): boolean {
    const [tip, destination] = [this.tip, this.route.at(-1)];
    return Boolean(tip && destination && distance(tip, destination) < this.profile.wheelbase_m);
  }

  /** The corridor with one more segment. Shift flips the reverse toggle for this one. */
  extendedTo(point: Point, yaw: number | null, shift: boolean): Corridor | null {
    const { tip, editor, profile } = this;
    if (!tip) return null;
    const reverse = this.reverse.peek() !== shift || liesBehind(tip, point);
    const end = {
      x: point.x,
      y: point.y,
      yaw: yaw ?? sensibleYaw(tip, point, reverse, this.route, profile),
    };
    const before = editor.shown.peek() ?? { id: randomId(8), start: tip, dropped: 0, segments: [] };
    return editor.trimmed(append(before, end, reverse, this.widthM.peek(), profile));
  }

  /** False, with a notice, when the corridor breaks a rule. */
  submit(corridor: Corridor): boolean {
    const fault = corridorFault(corridor, this.profile);
    if (fault) {
      this.station.notices.post(`${fault}.`);
      return false;
    }
    void this.editor.edit(corridor);
    return true;
  }

  /** Sends another mode's way as a new corridor. */
  adopt({ poses, widthM }: CorridorDraft): void {
    const start = this.station.picture.peek()?.shown?.pose;
    const corridor = start && corridorFrom(start, poses, this.#allowedWidthM(widthM), this.profile);
    if (corridor) this.submit(corridor);
    else this.station.notices.post("The vehicle has already passed that way.");
  }

  changeWidth(steps: number): void {
    const widthM = this.#allowedWidthM(this.widthM.peek() + steps * this.widthStepM);
    if (Math.abs(widthM - this.widthM.peek()) < 1e-6) return;
    const shown = this.editor.shown.peek();
    if (!shown || this.submit(setWidth(shown, widthM))) this.#preferredWidthM.value = widthM;
  }

  #allowedWidthM(wantedM: number): number {
    const inSteps = (metres: number) => metres / this.widthStepM;
    const { width_m } = this.profile;
    const most = Math.min(WIDTHS.most * width_m, 2 * MAX_HALF_WIDTH_M);
    const steps = clamp(
      Math.round(inSteps(wantedM)),
      Math.ceil(inSteps(WIDTHS.least * width_m)),
      Math.floor(inSteps(most)),
    );
    return steps * this.widthStepM;
  }
}
