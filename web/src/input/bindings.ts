/** Which of a device's axes and buttons does what, and how that is kept between visits. */

import { clamp } from "../geometry/plane";
import { PRESSES } from "./reading";

const TRAVELS = ["left", "right", "throttle", "brake"] as const;
const ROLES = [...TRAVELS, "hold", "horn", ...PRESSES] as const;
export type Role = (typeof ROLES)[number];

/** One axis or button, with its raw values when let go and when fully worked. */
export interface Binding {
  kind: "axis" | "button";
  index: number;
  rest: number;
  full: number;
}

export type Bindings = Partial<Record<Role, Binding>>;

/** The part of a `Gamepad` that is read. */
export interface Device {
  id: string;
  index: number;
  mapping: string;
  axes: readonly number[];
  buttons: readonly { value: number }[];
}

/** Less than this between rest and full is noise. */
export const LEAST_TRAVEL = 0.25;

const button = (index: number): Binding => ({ kind: "button", index, rest: 0, full: 1 });

/** For the W3C's "standard" layout. */
export const STANDARD: Bindings = {
  left: { kind: "axis", index: 0, rest: 0, full: -1 },
  right: { kind: "axis", index: 0, rest: 0, full: 1 },
  throttle: button(7),
  brake: button(6),
  hold: button(4),
  cancel: button(5),
  confirm: button(0),
  stop: button(1),
  horn: button(2),
  gear: button(3),
  hazards: button(8),
  engage: button(9),
  previous: button(12),
  next: button(13),
  indicateLeft: button(14),
  indicateRight: button(15),
};

export function rawValue(device: Device, { kind, index }: Pick<Binding, "kind" | "index">) {
  const value = kind === "axis" ? device.axes[index] : device.buttons[index]?.value;
  return Number.isFinite(value) ? value : undefined;
}

/** A hat switch is one axis. It rests beyond 1, and its eight directions lie 2/7 apart. */
export const isHat = ({ kind, rest }: Binding) => kind === "axis" && Math.abs(rest) > 1.1;
const HAT_TOLERANCE = 0.12;

/** How far a control is worked, from 0 to 1. Null if the device does not report it. */
export function worked(device: Device, binding: Binding): number | null {
  const raw = rawValue(device, binding);
  if (raw === undefined) return null;
  if (isHat(binding)) return Number(Math.abs(raw - binding.full) < HAT_TOLERANCE);
  return clamp((raw - binding.rest) / (binding.full - binding.rest), 0, 1);
}

const STANDARD_BUTTONS = [
  ..."A,B,X,Y,Left bumper,Right bumper,Left trigger,Right trigger,Back,Start".split(","),
  ..."Left stick,Right stick,D-pad up,D-pad down,D-pad left,D-pad right".split(","),
];

export function nameOf({ kind, index }: Binding, { mapping }: Device): string {
  if (kind === "axis") return mapping === "standard" && index < 2 ? "Left stick" : `Axis ${index}`;
  return (mapping === "standard" && STANDARD_BUTTONS[index]) || `Button ${index}`;
}

const FORMAT_VERSION = 1;
const keyOf = (id: string) => `farhelm.device.${id}`;

type Shelf = Pick<Storage, "getItem" | "setItem" | "removeItem">;

/** Calibrations by the device's name. Where storage is blocked they last until the page is left. */
export class Calibrations {
  readonly #known = new Map<string, Bindings | null>();

  constructor(private readonly shelf: () => Shelf) {}

  get(id: string): Bindings | null {
    if (!this.#known.has(id)) this.#known.set(id, this.#load(id));
    return this.#known.get(id) ?? null;
  }

  /** Null forgets the device. False if the browser would not store it. */
  set(id: string, bindings: Bindings | null): boolean {
    this.#known.set(id, bindings);
    try {
      const stored = JSON.stringify({ version: FORMAT_VERSION, bindings });
      if (bindings) this.shelf().setItem(keyOf(id), stored);
      else this.shelf().removeItem(keyOf(id));
      return true;
    } catch {
      return false;
    }
  }

  /** A damaged record, or one of another version, counts as none: half a calibration is unsafe. */
  #load(id: string): Bindings | null {
    try {
      const { version, bindings } = JSON.parse(this.shelf().getItem(keyOf(id)) ?? "");
      const roles = ROLES.filter((role) => role in bindings);
      if (version !== FORMAT_VERSION || !roles.every((role) => isBinding(bindings[role]))) {
        return null;
      }
      return Object.fromEntries(roles.map((role) => [role, bindings[role]]));
    } catch {
      return null;
    }
  }
}

function isBinding({ kind, index, rest, full }: Binding): boolean {
  return (
    (kind === "axis" || kind === "button") &&
    Number.isInteger(index) &&
    [rest, full].every(Number.isFinite) &&
    Math.abs(full - rest) >= LEAST_TRAVEL
  );
}
