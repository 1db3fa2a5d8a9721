import { batch, computed, signal } from "@preact/signals";
import { Connection } from "../link/connection";
import type { Identity } from "../link/identity";
import { Outbox, OVERTAKEN } from "../link/outbox";
import type {
  Lease,
  LinkShape,
  Reason,
  Request,
  ToOperator,
  VehicleHello,
  VehicleSummary,
} from "../protocol";
import { STALE_AFTER_S } from "./freshness";
import { Notices } from "./notices";
import { nowS, Picture } from "./picture";

const PRESENCE_MS = 100;
/** How long an answer may take, on top of the link's round trips. */
const ANSWER_MS = 5000;

export interface Surroundings {
  openSocket(): WebSocket;
  identity: Identity;
  pageVisible(): boolean;
}

/** The operator's standing with the tower: the fleet, the watched vehicle and its control. */
export class Station {
  readonly connection: Connection;
  readonly notices = new Notices();
  readonly fleet = signal<VehicleSummary[]>([]);
  readonly shaping = signal(false);
  readonly watching = signal("");
  readonly picture = signal<Picture | null>(null);
  readonly lease = signal<Lease | null>(null);
  /** Whole seconds by which the picture is overdue; 0 while it is current. */
  readonly staleS = signal(0);
  readonly stale = computed(
    () => this.staleS.value > 0 || this.connection.status.value !== "online",
  );
  /** An emergency stop is under way and not yet answered. */
  readonly stopping = signal(false);
  readonly summary = computed(() =>
    this.fleet.value.find(({ vehicle }) => vehicle === this.watching.value),
  );
  readonly inControl = computed(() => this.lease.value?.yours ?? false);
  /** We have control, or would get it by asking. */
  readonly mayCommand = computed(
    () =>
      this.inControl.value || !this.lease.value?.holder || Boolean(this.summary.value?.holder_away),
  );
  readonly #outbox = new Outbox((intent) => this.connection.send(intent));
  readonly #identity: Identity;
  /** The tower has said on this socket who has control. */
  #leaseIsCurrent = false;

  constructor(private readonly surroundings: Surroundings) {
    this.#identity = surroundings.identity;
    this.watching.value = this.#identity.get("watching");
    this.connection = new Connection(surroundings.openSocket, this.#identity, (message) =>
      batch(() => this.#receive(message)),
    );
    setInterval(() => this.#tick(), PRESENCE_MS);
  }

  watch(vehicle: string): void {
    if (vehicle === this.watching.value) return;
    // Nobody should hold a vehicle that they cannot see.
    if (this.inControl.value) this.release();
    this.#outbox.abandon();
    batch(() => {
      this.watching.value = vehicle;
      this.picture.value = this.lease.value = null;
    });
    this.#identity.set("watching", vehicle);
    this.connection.send({ type: "watch", vehicle });
  }

  claim(): void {
    this.connection.send({ type: "claim", vehicle: this.watching.value });
  }

  release(): void {
    this.#identity.set("controlling", "");
    this.connection.send({ type: "release", vehicle: this.watching.value });
  }

  shapeLink(shape: LinkShape): void {
    this.connection.send({ type: "shape_link", vehicle: this.watching.value, shape });
  }

  /** Sends an intent, taking control first if need be. A refusal is shown as well as returned. */
  async command(request: Request): Promise<Reason | null> {
    const view = {
      vehicle: this.watching.value,
      view_stamp: this.picture.value?.shown?.stamp ?? 0,
    };
    const summary = this.summary.value;
    const rttMs = Math.max(summary?.rtt_ms ?? 0, summary?.shape?.rtt_ms ?? 0);
    const answer = this.#outbox.post(request, view, this.lease.value, ANSWER_MS + 2 * rttMs);
    if (request.type !== "emergency_stop" && !this.inControl.value) this.claim();
    const refusal = await answer;
    if (refusal && refusal !== OVERTAKEN) this.notices.post(refusal.text);
    return refusal;
  }

  async emergencyStop(): Promise<void> {
    if (!this.watching.value) return;
    this.stopping.value = true;
    await this.command({ type: "emergency_stop" });
    this.stopping.value = false;
  }

  #receive(message: ToOperator): void {
    switch (message.type) {
      case "welcome":
        this.shaping.value = message.shaping;
        this.#leaseIsCurrent = false;
        if (this.watching.value)
          this.connection.send({ type: "watch", vehicle: this.watching.value });
        break;
      case "fleet":
        this.#takeFleet(message.vehicles);
        break;
      case "vehicle_hello":
        if (message.vehicle === this.watching.value) this.#startPicture(message);
        break;
      case "lease":
        if (message.vehicle === this.watching.value) this.#takeLease(message);
        break;
      case "intent_result":
        this.#outbox.settle(message.id, message.refusal);
        break;
      case "refusal":
        this.notices.post(message.reason.text);
        this.#outbox.refuseWaiting(message.reason);
        break;
      default:
        this.picture.value?.take(message);
    }
  }

  #takeFleet(vehicles: VehicleSummary[]): void {
    this.fleet.value = vehicles;
    // One that is on the screen is waited for: after a restart the tower may know others first.
    if (vehicles[0] && !this.summary.value && !this.picture.value) this.watch(vehicles[0].vehicle);
  }

  #startPicture(hello: VehicleHello): void {
    const before = this.picture.value;
    const picture = new Picture(hello);
    if (before?.hello.boot === hello.boot) {
      // The same clock: what was on the screen stays until its successor arrives.
      picture.shown = before.shown;
      picture.corridor.value = before.corridor.value;
    } else {
      this.#outbox.abandon();
    }
    this.picture.value = picture;
  }

  #takeLease(lease: Lease): void {
    const held = this.#identity.get("controlling") === lease.vehicle;
    this.lease.value = lease;
    this.#identity.set("controlling", lease.yours ? lease.vehicle : "");
    if (lease.yours) {
      this.#outbox.flush(lease);
    } else if (held && lease.holder) {
      this.notices.post(`${lease.holder} has taken control.`);
    } else if (held && !this.#leaseIsCurrent) {
      // A restarted tower has forgotten who had control.
      this.claim();
    }
    this.#leaseIsCurrent = true;
  }

  #tick(): void {
    const overdueS = this.picture.value?.freshness.overdueS(nowS()) ?? 0;
    this.staleS.value = overdueS < STALE_AFTER_S ? 0 : Math.floor(overdueS);
    this.#vouch();
  }

  #vouch(): void {
    const lease = this.lease.value;
    const shown = this.picture.value?.shown;
    if (!lease?.yours || !shown || !this.#leaseIsCurrent) return;
    if (!this.surroundings.pageVisible() || this.connection.backedUp) return;
    const { vehicle, epoch } = lease;
    this.connection.send({ type: "presence", vehicle, epoch, view_stamp: shown.stamp });
  }
}
