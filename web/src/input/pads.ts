import { signal } from "@preact/signals";
import { type Bindings, Calibrations, type Device, STANDARD } from "./bindings";
import { Pad } from "./pad";
import { AT_REST, type Controls, type Press } from "./reading";

export interface PadSummary {
  id: string;
  index: number;
  setUp: "standard" | "calibrated" | "unknown";
  throttleUnproven: boolean;
}

const RUMBLE = { duration: 250, strongMagnitude: 0.8, weakMagnitude: 0.4 };

/** Absent on a plain-HTTP page in some browsers, and throws where a policy forbids it. */
export function connectedPads(): Gamepad[] {
  try {
    return navigator.getGamepads().filter((pad): pad is Gamepad => Boolean(pad?.connected));
  } catch {
    return [];
  }
}

const strongest = (values: number[]) =>
  values.reduce((most, value) => (Math.abs(value) > Math.abs(most) ? value : most), 0);

/** Every connected device as one, since a wheel and its pedals may each have their own plug. */
export class Pads {
  readonly listed = signal<PadSummary[]>([]);
  readonly #calibrations = new Calibrations(() => localStorage);
  #pads = new Map<string, Pad>();

  bindingsOf({ id, mapping }: Device): Bindings {
    return this.#calibrations.get(id) ?? (mapping === "standard" ? STANDARD : {});
  }

  /** Null goes back to the default. False if it will not outlast the page. */
  calibrate(id: string, bindings: Bindings | null): boolean {
    this.#pads.clear();
    return this.#calibrations.set(id, bindings);
  }

  disarm(): void {
    for (const pad of this.#pads.values()) pad.disarm();
  }

  rumble(): void {
    for (const pad of connectedPads()) {
      pad.vibrationActuator?.playEffect("dual-rumble", RUMBLE).catch(() => {});
    }
  }

  /** `lost` tells that a device has dropped out since the last reading. */
  read(): { controls: Controls; presses: Press[]; lost: boolean } {
    const before = this.#pads;
    this.#pads = new Map();
    const readings = connectedPads().map((device) => {
      const key = `${device.index}/${device.id}`;
      const pad = before.get(key) ?? new Pad(this.bindingsOf(device));
      this.#pads.set(key, pad);
      return { ...pad.read(device), summary: this.#summarise(device, pad) };
    });
    const listed = readings.map(({ summary }) => summary);
    if (JSON.stringify(listed) !== JSON.stringify(this.listed.peek())) this.listed.value = listed;
    const all = readings.map(({ controls }) => controls);
    const lost = [...before.keys()].some((key) => !this.#pads.has(key));
    const controls = {
      steering: strongest(all.map(({ steering }) => steering)),
      throttle: strongest(all.map(({ throttle }) => throttle)),
      brake: strongest(all.map(({ brake }) => brake)),
      hold: all.some(({ hold }) => hold),
      horn: all.some(({ horn }) => horn),
    };
    // What is left of a rig must not drive on without its wheel or its brake.
    if (lost) this.disarm();
    const presses = readings.flatMap((reading) => reading.presses);
    return { controls: lost ? AT_REST : controls, presses, lost };
  }

  #summarise({ id, index, mapping }: Device, { throttleUnproven }: Pad): PadSummary {
    const otherwise = mapping === "standard" ? "standard" : "unknown";
    const setUp = this.#calibrations.get(id) ? "calibrated" : otherwise;
    return { id, index, setUp, throttleUnproven };
  }
}
