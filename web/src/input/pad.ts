import { type Bindings, type Device, type Role, worked } from "./bindings";
import { type Controls, PRESSES, type Press } from "./reading";

/** Shares of the travel that count as rest. A thumbstick centres less well than a wheel. */
const DEAD_ZONE = { pedal: 0.05, stick: 0.1, wheel: 0.01 };
/** The share of its travel at which a button counts as down. */
const PRESSED = 0.6;

/** Reads one gamepad or wheel. A control counts only once it has been seen at rest. */
export class Pad {
  readonly #rested = new Set<Role>();
  #down = new Set<Press>();

  constructor(readonly bindings: Bindings) {}

  /** The throttle reports travel, but has not been seen at rest. */
  get throttleUnproven(): boolean {
    return Boolean(this.bindings.throttle) && !this.#rested.has("throttle");
  }

  /** Hold-to-drive must be let go before it counts again. */
  disarm(): void {
    this.#rested.delete("hold");
  }

  read(device: Device): { controls: Controls; presses: Press[] } {
    const isStick = device.mapping === "standard";
    const deadZone = isStick ? DEAD_ZONE.stick : DEAD_ZONE.wheel;
    const turn = (role: Role) => beyond(deadZone, this.#share(device, role) ?? 0);
    const pedal = (role: Role) => {
      const share = this.#share(device, role);
      return share === null ? 0 : this.#proven(role, beyond(DEAD_ZONE.pedal, share));
    };
    const isDown = (role: Role) =>
      this.#proven(role, Number((this.#share(device, role) ?? 0) > PRESSED)) > 0;
    const steering = turn("left") - turn("right");
    const before = this.#down;
    this.#down = new Set(PRESSES.filter(isDown));
    return {
      controls: {
        // A thumb has a centimetre of travel, so the middle of it is made finer.
        steering: isStick ? steering * (0.35 + 0.65 * steering ** 2) : steering,
        throttle: pedal("throttle"),
        brake: pedal("brake"),
        hold: isDown("hold"),
        horn: isDown("horn"),
      },
      presses: [...this.#down].filter((press) => !before.has(press)),
    };
  }

  /** Browsers report 0 for an axis that was never touched, which is half of a pedal's travel. */
  #proven(role: Role, value: number): number {
    if (value === 0) this.#rested.add(role);
    // A browser reveals a pad at its first press, and that one may be meant to stop the vehicle.
    const trusted = role === "stop" && this.bindings.stop?.kind === "button";
    return trusted || this.#rested.has(role) ? value : 0;
  }

  #share(device: Device, role: Role): number | null {
    const binding = this.bindings[role];
    return binding ? worked(device, binding) : null;
  }
}

const beyond = (deadZone: number, share: number) => Math.max(0, share - deadZone) / (1 - deadZone);
