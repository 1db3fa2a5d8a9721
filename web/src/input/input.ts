import { effect, signal, untracked } from "@preact/signals";
import { leaveControl, type Shortcut } from "../keyboard/shortcuts";
import { nowS } from "../station/clock";
import { Emitter } from "../station/emitter";
import type { Station } from "../station/station";
import { Keys } from "./keys";
import { Pads } from "./pads";
import { AT_REST, type Controls, type Press, type Reading } from "./reading";

const POLL_MS = 20;
const LONGEST_STEP_S = 0.1;

/** Gamepads, wheels, the keyboard and the on-screen stick, as one set of controls. */
export class Input {
  /** Changes at once when a key or the stick does, and within 20 ms for a pad. */
  readonly reading = signal<Reading>({ ...AT_REST, reverse: false });
  readonly pads = new Pads();
  /** While the calibration screen is open nothing drives, and pads can only stop the vehicle. */
  readonly calibrating = signal(false);
  /** Nothing drives while the window is without the focus. */
  readonly focused = signal(true);
  /** The device that was driving has dropped out. */
  readonly dropped = new Emitter();
  /** For the shortcuts of a mode that captures the keys. */
  readonly shortcuts: Shortcut[] = [
    { keys: ["Shift"], does: "Hold to drive" },
    { keys: ["W", "S"], does: "Faster; slower, then brake" },
    { keys: ["A", "D"], does: "Steer; the arrows work too" },
    { keys: ["R"], does: "Change gear, at rest", run: () => this.press("gear") },
    {
      keys: ["K"],
      does: "Gamepads and wheels",
      run: () => this.calibrate(!this.calibrating.peek()),
    },
  ];
  readonly #presses = new Emitter<Press>();
  readonly #keys = new Keys();
  #stick: Controls | null = null;
  #driver: { atRest(): boolean } | null = null;
  #reverse = false;
  #padHeld = false;
  #polledAtS = nowS();

  constructor(private readonly station: Station) {
    setInterval(() => this.#poll(), POLL_MS);
    // Ahead of the shortcuts, which would pan on Shift with an arrow.
    window.addEventListener("keydown", (event) => this.#keyDown(event), { capture: true });
    window.addEventListener("keyup", (event) => this.#keyUp(event), { capture: true });
    window.addEventListener("blur", () => this.#lookAway());
    window.addEventListener("focus", () => this.#lookBack());
    window.addEventListener("pointerdown", () => this.#lookBack(), { capture: true });
    document.addEventListener("visibilitychange", () =>
      document.visibilityState === "visible" ? this.#lookBack() : this.#lookAway(),
    );
    this.onPress("gear", () => this.#changeGear());
    effect(() => {
      if (!station.boot.value) return;
      this.#reverse = false;
      untracked(() => this.clear());
    });
    station.attending.subscribe(() => this.clear());
  }

  /**
   * Gives a mode the driving keys, and lets the gear change whenever it says that it is at rest.
   * Returns how to hand them back.
   */
  capture(atRest: () => boolean): () => void {
    const driver = { atRest };
    this.#driver = driver;
    // A mode that takes over a reversing vehicle must not ask it to change direction.
    const state = this.station.picture.peek()?.state.peek();
    this.#reverse = Boolean(state?.reverse) && !this.station.standing;
    this.#poll();
    return () => {
      if (this.#driver === driver) this.#driver = null;
      this.#keys.clear();
      this.#stick = null;
    };
  }

  /** Returns how to stop listening. */
  onPress(name: Press, listener: () => unknown): () => void {
    return this.#presses.listen((pressed) => pressed === name && listener());
  }

  /** As if that button of a pad had been pressed. */
  press(name: Press): void {
    this.#presses.emit(name);
  }

  /** Null lets go of the on-screen stick. */
  moveStick(controls: Controls | null): void {
    this.#stick = controls;
    this.#poll();
  }

  calibrate(open: boolean): void {
    if (open === this.calibrating.peek()) return;
    this.calibrating.value = open;
    this.clear();
  }

  /** Everything counts as let go until it is pressed anew. */
  clear(): void {
    this.#keys.clear();
    this.pads.disarm();
    this.moveStick(null);
  }

  #keyDown(event: KeyboardEvent): void {
    if (!this.focused.peek()) this.#lookBack();
    // While Meta is down, macOS reports no other key coming up.
    if (event.metaKey) this.#keys.clear();
    const forBrowser = event.ctrlKey || event.metaKey || event.altKey;
    const forControl = event.target instanceof HTMLInputElement && !event.shiftKey;
    const driving = this.#driver && this.station.attending.peek();
    if (!driving || forBrowser || forControl || !this.#keys.press(event)) return;
    event.preventDefault();
    event.stopImmediatePropagation();
    leaveControl(event);
    this.#poll();
  }

  #keyUp(event: KeyboardEvent): void {
    this.#keys.release(event.code);
    this.#poll();
  }

  #lookAway(): void {
    const wasDriving = this.#driver && (this.#keys.anyDown || this.reading.peek().hold);
    this.focused.value = false;
    this.clear();
    if (wasDriving) this.station.away.value = true;
  }

  #lookBack(): void {
    if (!this.focused.peek()) this.pads.disarm();
    this.focused.value = true;
    this.station.away.value = false;
  }

  #changeGear(): void {
    if (!this.#driver) return;
    const { throttle, hold } = this.reading.peek();
    if (this.#driver.atRest() && !(hold && throttle > 0)) this.#reverse = !this.#reverse;
    else this.station.notices.post("Stop before changing gear.");
  }

  #poll(): void {
    const stepS = Math.min(nowS() - this.#polledAtS, LONGEST_STEP_S);
    this.#polledAtS = nowS();
    const pad = this.pads.read();
    const keys = this.#keys.read(stepS);
    const live = this.focused.peek() && this.station.attending.peek() && !this.calibrating.peek();
    const padWasDriving = this.#padHeld;
    this.#padHeld = live && pad.controls.hold;
    // The device whose hold-to-drive is down has all the controls, so that two cannot mix.
    const devices = [pad.controls, this.#stick ?? AT_REST, keys];
    const active = devices.find(({ hold }) => hold) ?? (this.#keys.anyDown ? keys : pad.controls);
    const horn = devices.some((device) => device.horn);
    const reading = { ...(live ? { ...active, horn } : AT_REST), reverse: this.#reverse };
    if (JSON.stringify(reading) !== JSON.stringify(this.reading.peek())) {
      this.reading.value = reading;
    }
    if (pad.lost && padWasDriving) {
      this.dropped.emit();
      this.station.notices.post("The device that you were driving with has disconnected.");
    }
    for (const press of pad.presses) if (live || press === "stop") this.press(press);
  }
}
