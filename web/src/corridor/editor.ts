import { batch, computed, signal } from "@preact/signals";
import type { Corridor, Reason, Request } from "../protocol";
import { dropPassed, sameCorridor } from "./edits";

const MAX_UNDO_STEPS = 100;

/** A corridor, or its absence, with an identity of its own. */
interface Version {
  corridor: Corridor | null;
}

/** The corridor as the operator sees it: the vehicle's own, under any edits still on their way. */
export class CorridorEditor {
  readonly #reported = signal<Corridor | null>(null);
  /** Accepted edits that the vehicle's stream has yet to show, oldest first. */
  readonly #accepted = signal<Version[]>([]);
  readonly #pending = signal<Version[]>([]);
  #undoSteps: Version[] = [];
  #driving: number | null = null;

  readonly inForce = computed(() => newest(this.#accepted.value, this.#reported.value));
  readonly shown = computed(() => newest(this.#pending.value, this.inForce.value));
  readonly pending = computed(() => this.#pending.value.length > 0);

  constructor(private readonly send: (request: Request) => Promise<Reason | null>) {}

  /** Takes the vehicle's `corridor` stream, which may run ahead of its answers or behind them. */
  report(corridor: Corridor | null): void {
    if (sameCorridor(corridor, this.#reported.peek())) return;
    const matches = (version: Version) => sameCorridor(version.corridor, corridor);
    const accepted = this.#accepted.peek();
    const reached = accepted.findLastIndex(matches);
    // Undoing somebody else's corridor must not bring back one of ours.
    if (reached < 0 && !this.#pending.peek().some(matches)) this.#undoSteps = [];
    batch(() => {
      this.#reported.value = corridor;
      this.#accepted.value = reached < 0 ? [] : accepted.slice(reached + 1);
    });
  }

  /** Takes the number of the segment that the vehicle is driving. */
  reportProgress(segment: number | null): void {
    this.#driving = segment;
  }

  /** As it would be sent: without the segments that the vehicle has left behind. */
  trimmed(corridor: Corridor): Corridor {
    return dropPassed(corridor, this.#drivingIn(corridor));
  }

  async edit(corridor: Corridor): Promise<void> {
    const before = { corridor: this.shown.value };
    this.#undoSteps = [...this.#undoSteps, before].slice(-MAX_UNDO_STEPS);
    if (!(await this.#submit(corridor))) {
      this.#undoSteps = this.#undoSteps.filter((step) => step !== before);
    }
  }

  /** Takes back the last edit or, where none is remembered, the last segment. */
  async undo(): Promise<void> {
    const shown = this.shown.value;
    if (!shown) return;
    const step = this.#undoSteps.pop();
    const earlier = step ? step.corridor : { ...shown, segments: shown.segments.slice(0, -1) };
    // Nothing is left to drive when the vehicle is already beyond the earlier corridor.
    if (!earlier || earlier.dropped + earlier.segments.length <= this.#drivingIn(earlier)) {
      return this.cancel();
    }
    if (!(await this.#submit(earlier)) && step) this.#undoSteps.push(step);
  }

  /** Given the answer to a Cancel that is already on its way, it sends none of its own. */
  async cancel(answer?: Promise<Reason | null>): Promise<void> {
    if (!this.shown.value) return;
    this.#undoSteps = [];
    await this.#submit(null, answer);
  }

  #drivingIn(corridor: Corridor): number {
    const reported = this.#reported.peek()?.id === corridor.id ? this.#driving : null;
    return reported ?? corridor.dropped;
  }

  async #submit(wanted: Corridor | null, answer?: Promise<Reason | null>): Promise<boolean> {
    const corridor = wanted && this.trimmed(wanted);
    const version = { corridor };
    this.#pending.value = [...this.#pending.value, version];
    const refusal = await (answer ??
      this.send(corridor ? { type: "set_corridor", corridor } : { type: "cancel" }));
    batch(() => {
      this.#pending.value = this.#pending.value.filter((other) => other !== version);
      if (refusal) return;
      const reported = sameCorridor(corridor, this.#reported.value);
      this.#accepted.value = reported ? [] : [...this.#accepted.value, version];
    });
    return !refusal;
  }
}

function newest(versions: Version[], otherwise: Corridor | null): Corridor | null {
  const last = versions.at(-1);
  return last ? last.corridor : otherwise;
}
