import { type Binding, type Device, isHat, LEAST_TRAVEL, rawValue } from "./bindings";

/** How long a control must lie at rest again, so that passing through rest does not count. */
const SETTLE_S = 0.25;
/** As a share of its travel. A wheel without a spring is only put back roughly. */
const NEAR_REST = 0.2;

const travelOf = ({ rest, full }: Binding) => Math.abs(full - rest);

/** Every axis and button, taken to be at rest now. */
export function restOf(device: Device): Binding[] {
  const places = [
    ...device.axes.map((_, index) => ({ kind: "axis" as const, index })),
    ...device.buttons.map((_, index) => ({ kind: "button" as const, index })),
  ];
  return places.map((place) => {
    const rest = rawValue(device, place) ?? 0;
    return { ...place, rest, full: rest };
  });
}

/** Whether working one would work the other. An axis has two halves, and a hat eight directions. */
export function clash(a: Binding, b: Binding): boolean {
  if (a.kind !== b.kind || a.index !== b.index) return false;
  return isHat(a) ? Math.abs(a.full - b.full) < 0.1 : (a.full - a.rest) * (b.full - b.rest) > 0;
}

/** Finds the control that is worked fully and then let go. */
export class Learner {
  readonly #controls: { binding: Binding; awayAtS: number }[];

  constructor(rest: Binding[]) {
    this.#controls = rest.map((binding) => ({ binding: { ...binding }, awayAtS: 0 }));
  }

  /** Something has been worked, and is yet to be let go. */
  get moved(): boolean {
    return this.#controls.some(({ binding }) => travelOf(binding) >= LEAST_TRAVEL);
  }

  watch(device: Device, nowS: number): Binding | null {
    for (const control of this.#controls) {
      const { binding } = control;
      const raw = rawValue(device, binding) ?? binding.rest;
      const away = Math.abs(raw - binding.rest);
      if (away > travelOf(binding)) binding.full = raw;
      if (away > NEAR_REST * travelOf(binding)) control.awayAtS = nowS;
    }
    // A trigger may be both a button and an axis, and a foot may brush a second pedal.
    const [farthest] = this.#controls.toSorted((a, b) => travelOf(b.binding) - travelOf(a.binding));
    const settled = farthest && nowS - farthest.awayAtS >= SETTLE_S;
    return settled && this.moved ? farthest.binding : null;
  }
}
