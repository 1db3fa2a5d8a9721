import { computed, effect, signal, untracked } from "@preact/signals";
import type { ModeContext } from "../modes/drivingMode";
import { nowS } from "../station/clock";
import { type DriveRequest, driveRequest } from "./pedals";
import { LONGEST_PREDICTION_S, type SentCommand } from "./prediction";

const PERIOD_MS = 40;
const TOOT_S = 0.4;

/** Streams the operator's controls to the vehicle. */
export class Driver {
  /** Hold-to-drive has been pressed since the mode was selected or engaged. */
  readonly streaming = signal(false);
  /** Oldest first, as far back as a command can still be under way. */
  sent: SentCommand[] = [];
  #hornUntilS = 0;
  /** The horn came before hold-to-drive, so commands flow that ask for nothing else. */
  #hornOnly = false;

  constructor(private readonly context: Omit<ModeContext, "scene">) {}

  /** What the controls ask for at this moment. Reads signals. */
  get request(): DriveRequest | null {
    const { station, input, profile } = this.context;
    const state = station.picture.value?.state.value;
    return state ? driveRequest(input.reading.value, state, profile) : null;
  }

  /** Returns how to stop. */
  start(): () => void {
    const { station, helm, input } = this.context;
    let held = input.reading.peek().hold;
    const horn = computed(() => input.reading.value.horn);
    const timer = setInterval(() => this.#send(), PERIOD_MS);
    const subscriptions = [
      effect(() => {
        const { hold } = input.reading.value;
        if (hold === held) return;
        held = hold;
        untracked(() => (hold ? this.#takeHold() : this.#send({ urgent: true })));
      }),
      effect(() => {
        if (horn.value) untracked(() => this.#sound());
      }),
      effect(() => {
        if (station.picture.value?.latched.value || !station.mayCommand.value) this.#fallSilent();
      }),
      // After any of these, a hand that merely stayed where it was must not set the vehicle off.
      helm.engaging.listen(() => this.#fallSilent()),
      helm.cancelled.listen(() => this.#fallSilent()),
      input.dropped.listen(() => this.#fallSilent()),
    ];
    return () => {
      clearInterval(timer);
      for (const end of subscriptions) end();
      this.#fallSilent();
    };
  }

  toot(): void {
    this.#hornUntilS = nowS() + TOOT_S;
    this.#sound();
  }

  #sound(): void {
    if (!this.streaming.peek()) this.#hornOnly = this.#takeControl();
  }

  #takeHold(): void {
    if (!this.#takeControl()) return;
    this.streaming.value = true;
    this.#send();
  }

  /** False if it is somebody else's. */
  #takeControl(): boolean {
    const { station, helm } = this.context;
    if (!station.mayCommand.value) return false;
    helm.engageOnFirstUse();
    if (!station.inControl.value && helm.engaged.value) station.claim();
    return true;
  }

  #fallSilent(): void {
    this.streaming.value = this.#hornOnly = false;
    this.sent = [];
  }

  #send({ urgent = false } = {}): void {
    const { station } = this.context;
    const { request } = this;
    if (!request || station.picture.value?.latched.value) return;
    const atS = nowS();
    request.horn ||= atS < this.#hornUntilS;
    if (!this.streaming.value) {
      if (this.#hornOnly) station.stream({ ...request, hold: false, speed_mps: 0 });
      return;
    }
    if (!station.stream(request, { urgent })) return;
    const recent = this.sent.filter((command) => command.atS > atS - 2 * LONGEST_PREDICTION_S);
    this.sent = [...recent, { ...request, atS }];
  }
}
