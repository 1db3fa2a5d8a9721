import { clamp } from "../geometry/plane";
import type { Controls } from "./reading";

/** By position, so that the cluster is the same on every layout. */
const CODES = {
  left: ["KeyA", "ArrowLeft"],
  right: ["KeyD", "ArrowRight"],
  faster: ["KeyW", "ArrowUp"],
  slower: ["KeyS", "ArrowDown"],
  hold: ["ShiftLeft", "ShiftRight"],
  horn: ["KeyH"],
};

/** Shares of the full travel per second. */
const RATES = { steer: 1.2, centre: 2.5, faster: 0.4, slower: 0.8, brake: 1.5 };

/** Keys as controls. Steering springs back; the throttle stays where it is put while Shift is held. */
export class Keys {
  readonly #down = new Set<string>();
  #steering = 0;
  #throttle = 0;
  #brake = 0;

  get anyDown(): boolean {
    return this.#down.size > 0;
  }

  /** False for a key that does not drive. */
  press({ code, repeat }: Pick<KeyboardEvent, "code" | "repeat">): boolean {
    if (!Object.values(CODES).flat().includes(code)) return false;
    // A key that was down when the inputs were cleared must be pressed anew.
    if (!repeat) this.#down.add(code);
    return true;
  }

  release(code: string): void {
    // With both Shift keys down, some systems report only one coming up.
    for (const each of CODES.hold.includes(code) ? CODES.hold : [code]) this.#down.delete(each);
  }

  clear(): void {
    this.#down.clear();
    this.#steering = this.#throttle = this.#brake = 0;
  }

  read(stepS: number): Controls {
    const is = (role: keyof typeof CODES) => CODES[role].some((code) => this.#down.has(code));
    const side = Number(is("left")) - Number(is("right"));
    const outward = side !== 0 && side * this.#steering >= 0;
    const reach = (outward ? RATES.steer : RATES.centre) * stepS;
    this.#steering += clamp(side - this.#steering, -reach, reach);
    const push = is("slower") ? -RATES.slower : Number(is("faster")) * RATES.faster;
    this.#throttle = is("hold") ? clamp(this.#throttle + push * stepS, 0, 1) : 0;
    const braking = is("slower") && this.#throttle === 0;
    this.#brake = braking ? Math.min(1, this.#brake + RATES.brake * stepS) : 0;
    return {
      steering: this.#steering,
      throttle: this.#throttle,
      brake: this.#brake,
      hold: is("hold"),
      horn: is("horn"),
    };
  }
}
