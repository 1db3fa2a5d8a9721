import { computed, signal } from "@preact/signals";
import type { Helm } from "../modes/helm";
import type { Goal, Pose } from "../protocol";
import type { Station } from "../station/station";

const samePose = (a: Pose, b: Pose) => a.x === b.x && a.y === b.y && a.yaw === b.yaw;

/** The proposal and the confirmed goals, with what has been sent and is not reported back yet. */
export class Goals {
  readonly #state = computed(() => this.station.latest("goal_state"));
  /** A goal on its way to the vehicle, or one that it refused outright. */
  readonly #draft = signal<Goal | null>(null);
  /** The proposal that a confirm or a discard has been sent for. */
  readonly #settled = signal<{ id: string; confirmed: boolean } | null>(null);
  /** The operator's choice, while there are confirmed goals. */
  readonly replacing = signal(false);

  readonly confirmed = computed(() => this.#state.value?.confirmed ?? []);
  readonly reached = computed(() => Boolean(this.#state.value?.reached));
  readonly proposal = computed(() => {
    const [draft, reported] = [this.#draft.value, this.#state.value?.proposal ?? null];
    const settled = this.#settled.value;
    if (draft) return draft;
    return settled?.id === reported?.id && !settled?.confirmed ? null : reported;
  });
  readonly confirming = computed(() => {
    const settled = this.#settled.value;
    return Boolean(settled?.confirmed && settled.id === this.proposal.value?.id);
  });
  readonly mayConfirm = computed(
    () =>
      Boolean(this.proposal.value?.manoeuvre) &&
      !this.confirming.value &&
      this.station.mayCommand.value,
  );
  /** Why a confirmed goal can no longer be reached. */
  readonly failure = computed(() => this.confirmed.value.find((goal) => goal.failure)?.failure);
  /** A new goal goes after the confirmed ones, unless those cannot be reached. */
  readonly queues = computed(
    () => this.confirmed.value.length > 0 && !this.replacing.value && !this.failure.value,
  );
  readonly dispose: () => void;

  constructor(
    private readonly station: Station,
    private readonly helm: Helm,
  ) {
    const ends = [
      this.#state.subscribe((state) => {
        const draft = this.#draft.peek();
        const echoed = draft && state?.proposal && samePose(state.proposal.pose, draft.pose);
        if (echoed && !draft.failure) this.#draft.value = null;
      }),
      helm.cancelled.listen(() => this.#forget()),
      helm.driving.subscribe((mode) => mode && mode !== "goal" && this.#forget()),
    ];
    this.dispose = () => {
      for (const end of ends) end();
    };
  }

  async set(pose: Pose, queue = this.queues.peek()): Promise<void> {
    const draft = { id: "", pose, queued: queue, revised: false, manoeuvre: null, failure: null };
    this.#draft.value = draft;
    const failure = await this.helm.command({ type: "set_goal", goal: pose, queue });
    if (this.#draft.peek() !== draft) return;
    // The same goal may be on offer already, and then no new state would clear the draft.
    const reported = this.#state.peek()?.proposal;
    if (failure) this.#draft.value = { ...draft, failure };
    else if (reported && samePose(reported.pose, pose)) this.#draft.value = null;
  }

  async confirm(): Promise<void> {
    const proposal = this.proposal.peek();
    if (!proposal || !this.mayConfirm.peek()) return;
    this.replacing.value = false;
    await this.#settle(proposal.id, true);
  }

  async discard(): Promise<void> {
    if (!this.proposal.peek() || !this.station.mayCommand.peek()) return;
    this.#forget();
    await this.#settle(this.#state.peek()?.proposal?.id ?? "", false);
  }

  /** A proposal on the screen is asked for again, the other way. */
  toggleReplacing(): void {
    if (!this.confirmed.peek().length || !this.station.mayCommand.peek()) return;
    this.replacing.value = !this.replacing.peek();
    const proposal = this.proposal.peek();
    if (proposal && proposal.queued !== this.queues.peek()) void this.set(proposal.pose);
  }

  async #settle(id: string, confirmed: boolean): Promise<void> {
    const settled = { id, confirmed };
    this.#settled.value = settled;
    const refusal = await this.helm.command(
      confirmed ? { type: "confirm_goal", proposal: id } : { type: "discard_goal" },
    );
    if (refusal && this.#settled.peek() === settled) this.#settled.value = null;
  }

  #forget(): void {
    this.#draft.value = null;
  }
}
