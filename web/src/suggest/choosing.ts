import { computed, signal } from "@preact/signals";
import { clamp, type Point } from "../geometry/plane";
import type { Helm } from "../modes/helm";
import { type Pose, type Request, unpackPoints, type VehicleProfile } from "../protocol";
import type { Station } from "../station/station";
import { type Option, optionsOf } from "./options";
import { asCorridor, nearestIndex, remaining, stopPose, type Way, wayOf } from "./ways";

/** A suggestion, or a place to stop. */
export type Choice = { option: Option; stop?: never } | { stop: Pose; option?: never };

/** What is on offer, what the operator has marked, and sending it once that is confirmed. */
export class Choosing {
  /** A suggestion is held by its id, so that the mark stays on it while its shape is renewed. */
  readonly #mark = signal<number | Pose | null>(null);
  readonly #offer = computed(() => this.station.latest("suggestions"));
  readonly #pickedPath = computed(() => this.station.latest("picked_path"));
  readonly #legs = computed(() => this.#pickedPath.value?.legs.map(wayOf) ?? []);
  /** Confirmed, and not yet answered. */
  readonly pending = signal<Choice | null>(null);
  readonly stopChosen = computed(() => this.#pickedPath.value?.stop_chosen ?? false);
  readonly hasPath = computed(() => this.#legs.value.length > 0);
  readonly nothingFound = computed(() => Boolean(this.#offer.value?.reason));
  readonly options = computed(() =>
    this.pending.value?.option ? [] : optionsOf(this.#offer.value?.suggestions ?? []),
  );
  readonly marked = computed((): Choice | null => {
    const mark = this.#mark.value;
    if (typeof mark !== "number") return mark && this.hasPath.value ? { stop: mark } : null;
    const option = this.options.value.find(({ id }) => id === mark);
    return option ? { option } : null;
  });
  /** The picked path from the vehicle on. */
  readonly ahead = computed((): Way[] => {
    const state = this.station.picture.value?.state.value;
    return state ? remaining(this.#legs.value, state.pose) : [];
  });
  /** Where to stop for the destination, if the picked path passes it and has no stop yet. */
  readonly destinationStop = computed(() => {
    const destination = this.destination;
    if (!destination || this.stopChosen.value || this.pending.value?.stop) return null;
    return stopPose(this.ahead.value, destination, this.profile);
  });

  constructor(
    private readonly station: Station,
    private readonly helm: Helm,
    readonly profile: VehicleProfile,
  ) {}

  get destination(): Point | undefined {
    return unpackPoints(this.station.picture.value?.mission.value?.route).at(-1);
  }

  get enabled(): boolean {
    return this.station.mayCommand.value;
  }

  mark(choice: Choice | null): void {
    if (this.enabled) this.#mark.value = choice?.option?.id ?? choice?.stop ?? null;
  }

  /** Pressed again, it goes on to the next that leads that way. */
  markDirection(direction: Option["direction"]): void {
    const options = this.options.value.filter((option) => option.direction === direction);
    if (options.length) this.#cycle(options, null, 1);
  }

  markNext(step: 1 | -1): void {
    const suggesting = this.helm.selected.value === "suggest";
    this.#cycle(this.options.value, suggesting ? this.destinationStop.value : null, step);
  }

  markDestination(): void {
    const stop = this.destinationStop.value;
    if (stop) this.mark({ stop });
  }

  /** Along the picked path, starting from its end. */
  moveStop(steps: number): void {
    const poses = this.ahead.value.flatMap((way) => way.poses);
    const before = this.marked.value?.stop;
    const from = before ? nearestIndex(poses, before) : poses.length - 1;
    const stop = poses[clamp(from + steps, 1, poses.length - 1)];
    if (stop) this.mark({ stop });
  }

  async confirm(): Promise<void> {
    const choice = this.marked.value;
    if (!choice || !this.enabled) return;
    const request: Request = choice.option
      ? {
          type: "pick_suggestion",
          offer: this.#offer.value?.offer ?? 0,
          suggestion: choice.option.id,
        }
      : { type: "stop_at", x: choice.stop.x, y: choice.stop.y };
    this.#mark.value = null;
    this.pending.value = choice;
    await this.helm.command(request);
    if (this.pending.value === choice) this.pending.value = null;
  }

  editAsCorridor(): void {
    if (!this.hasPath.value || !this.enabled) return;
    this.helm.editAsCorridor(asCorridor(this.ahead.value, this.profile));
  }

  #cycle(options: Option[], stop: Pose | null, step: number): void {
    const choices: Choice[] = [
      ...options.map((option) => ({ option })),
      ...(stop ? [{ stop }] : []),
    ];
    const marked = this.marked.value;
    const index = marked ? choices.findIndex(({ option }) => option === marked.option) : -1;
    const next = index < 0 ? Math.min(step, 0) : (index + step) % choices.length;
    this.mark(choices.at(next) ?? null);
  }
}
