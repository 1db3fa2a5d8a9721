import { batch, computed, effect, signal } from "@preact/signals";
import { MODES, type Mode, type Pose, type Reason, type Request } from "../protocol";
import { Emitter } from "../station/emitter";
import type { Station } from "../station/station";

/** States may trail an answer. After this many, the vehicle has simply moved on to another mode. */
const TRAILING_STATES = 10;

/** A way for the corridor mode to send, and for the operator to edit from there. */
export interface CorridorDraft {
  /** Where each segment ends. The first leaves from the vehicle; passed ones are left out. */
  poses: (Pose & { reverse?: boolean })[];
  widthM: number;
}

interface Wish {
  mode: Mode;
  /** Null until the vehicle has accepted it. */
  statesSinceAnswer: number | null;
}

/** Which mode is selected, and the commands that all modes share. */
export class Helm {
  /** Shown in place of the vehicle's mode until that has caught up. */
  readonly #wish = signal<Wish | null>(null);
  #unanswered = 0;
  readonly #state = computed(() => this.station.picture.value?.state.value);
  /** What both the vehicle and this workstation can do. */
  readonly usable = computed(() => {
    const offered = this.station.picture.value?.hello.modes ?? [];
    return MODES.filter((mode) => this.built.includes(mode) && offered.includes(mode));
  });
  /** The vehicle's mode, kept while a reconnection leaves us without a state. */
  readonly #reported = signal<Mode | null>(null);
  readonly selected = computed(() => {
    const usable = this.usable.value;
    const wanted = [this.#wish.value?.mode, this.#reported.value, "corridor" as const];
    return wanted.find((mode) => mode && usable.includes(mode)) ?? usable[0];
  });
  /** The mode whose approved movement the vehicle is driving. */
  readonly driving = computed(() => this.#state.value?.driving_mode ?? null);
  /** The vehicle has confirmed that it is engaged in the selected mode. */
  readonly engaged = computed(() => {
    const state = this.#state.value;
    return state?.phase === "engaged" && state.mode === this.selected.value;
  });
  /** A Cancel has been sent. Carries the vehicle's answer, so that modes can drop their drafts. */
  readonly cancelled = new Emitter<Promise<Reason | null>>();
  /** An Engage is being sent. */
  readonly engaging = new Emitter();
  readonly drafted = new Emitter<CorridorDraft>();

  constructor(
    private readonly station: Station,
    private readonly built: Mode[],
  ) {
    effect(() => {
      if (!station.boot.value) return;
      this.#wish.value = this.#reported.value = null;
    });
    effect(() => {
      const state = this.#state.value;
      if (state) this.#follow(state.mode);
    });
    effect(() => {
      if (!station.mayCommand.value) this.#wish.value = null;
    });
  }

  /** A vehicle that is not engaged hears of a change when it next is. Choosing again engages it. */
  choose(mode: Mode): void {
    if (!this.usable.peek().includes(mode) || !this.station.mayCommand.peek()) return;
    if (mode === this.selected.peek()) {
      this.engageOnFirstUse();
      return;
    }
    batch(() => {
      const engaged = this.#state.peek()?.phase === "engaged" || this.#engageUnderWay;
      this.#wish.value = { mode, statesSinceAnswer: null };
      if (engaged) void this.engage();
    });
  }

  /** Takes control and engages the selected mode, lifting a latched stop. */
  async engage(): Promise<void> {
    const mode = this.selected.peek();
    if (!mode) return;
    const wish: Wish = { mode, statesSinceAnswer: null };
    this.#wish.value = wish;
    this.#unanswered += 1;
    this.engaging.emit();
    const refusal = await this.station.command({ type: "engage", mode });
    this.#unanswered -= 1;
    if (!refusal) wish.statesSinceAnswer = 0;
    else if (this.#wish.peek() === wish && this.#state.peek()?.phase === "engaged") {
      this.#wish.value = null;
    }
  }

  /** Engages a vehicle that is waiting. A latched stop is not lifted in passing. */
  engageOnFirstUse(): void {
    if (!this.station.mayCommand.peek()) return;
    if (this.#state.peek()?.phase === "waiting" && !this.#engageUnderWay) void this.engage();
  }

  /** As `engageOnFirstUse`, but not for somebody who only came to look at a vehicle in this mode. */
  engageIfChosen(): void {
    if (this.#wish.peek()) this.engageOnFirstUse();
  }

  /** Sends a mode's intent, after taking control and engaging if this is the first. */
  command(request: Request): Promise<Reason | null> {
    this.engageOnFirstUse();
    return this.station.command(request);
  }

  /** Withdraws whatever any mode has had approved; the vehicle stops comfortably. */
  cancel(): Promise<Reason | null> {
    const answer = this.station.command({ type: "cancel" });
    this.cancelled.emit(answer);
    return answer;
  }

  editAsCorridor(draft: CorridorDraft): void {
    this.choose("corridor");
    if (this.selected.peek() === "corridor") this.drafted.emit(draft);
  }

  /** An Engage has been sent, and the vehicle's state does not show it yet. */
  get #engageUnderWay(): boolean {
    return this.#unanswered > 0 || typeof this.#wish.peek()?.statesSinceAnswer === "number";
  }

  #follow(mode: Mode | null): void {
    this.#reported.value = mode;
    const wish = this.#wish.peek();
    if (!wish || wish.statesSinceAnswer === null) return;
    wish.statesSinceAnswer += 1;
    if (wish.mode === mode || wish.statesSinceAnswer > TRAILING_STATES) this.#wish.value = null;
  }
}
