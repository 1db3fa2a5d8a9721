import type { Intent, Lease, Reason, Request } from "../protocol";
import { randomId } from "./identity";

const STOP_REPEAT_MS = 400;

/** The answer to an intent whose vehicle has restarted or is no longer watched. */
export const OVERTAKEN: Reason = { code: "overtaken", text: "The vehicle has changed." };

const UNANSWERED: Reason = {
  code: "unanswered",
  text: "The vehicle did not answer in time. Check the link, then try again.",
};

interface Entry {
  intent: Intent;
  /** False while it waits for the lease whose epoch it will carry. */
  sent: boolean;
  timer: ReturnType<typeof setTimeout>;
  resolve(refusal: Reason | null): void;
}

/** Intents that have no answer yet. Each but an emergency stop leaves after its timeout. */
export class Outbox {
  readonly #prefix = randomId(6);
  #count = 0;
  readonly #entries = new Map<string, Entry>();

  constructor(private readonly transmit: (intent: Intent) => void) {}

  /** Resolves to null when accepted. Without our own lease, it waits for `flush`. */
  post(
    request: Request,
    view: { vehicle: string; view_stamp: number },
    lease: Lease | null,
    timeoutMs: number,
  ): Promise<Reason | null> {
    const id = `${this.#prefix}-${this.#count++}`;
    const intent = { ...request, ...view, id, epoch: lease?.epoch ?? 0 };
    const isStop = intent.type === "emergency_stop";
    const sent = isStop || Boolean(lease?.yours);
    return new Promise((resolve) => {
      const timer = isStop
        ? setInterval(() => this.transmit(intent), STOP_REPEAT_MS)
        : setTimeout(() => this.settle(id, UNANSWERED), timeoutMs);
      this.#entries.set(id, { intent, sent, timer, resolve });
      if (sent) this.transmit(intent);
    });
  }

  /** Send what waits, and repeat what may be lost. Stamps stay, so an old wish shows its age. */
  flush(lease: Lease): void {
    for (const entry of this.#entries.values()) {
      if (!entry.sent) entry.intent.epoch = lease.epoch;
      entry.sent = true;
      this.transmit(entry.intent);
    }
  }

  settle(id: string, refusal: Reason | null): void {
    const entry = this.#entries.get(id);
    if (!entry) return;
    this.#entries.delete(id);
    clearTimeout(entry.timer);
    entry.resolve(refusal);
  }

  /** Give up the intents that wait for a lease. */
  refuseWaiting(refusal: Reason): void {
    for (const [id, { sent }] of this.#entries) if (!sent) this.settle(id, refusal);
  }

  /** Give up every intent but emergency stops. */
  abandon(): void {
    for (const [id, { intent }] of this.#entries) {
      if (intent.type !== "emergency_stop") this.settle(id, OVERTAKEN);
    }
  }
}
