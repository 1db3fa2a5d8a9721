import { batch, computed, signal } from "@preact/signals";
import { Connection } from "../link/connection";
import type { Identity } from "../link/identity";
import { Outbox, OVERTAKEN } from "../link/outbox";
import type {
  Lease,
  LinkShape,
  MessageOf,
  Reason,
  Request,
  StreamRequest,
  ToOperator,
  VehicleHello,
  VehicleSummary,
  Welcome,
} from "../protocol";
import { STALE_AFTER_S } from "./freshness";
import { Notices } from "./notices";
import { nowS, Picture } from "./picture";
import { ViewStamps } from "./viewStamps";

export const STANDING_MPS = 0.05;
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
  /** Who the operator is signed in as; null on a tower without sign-in. */
  readonly account = signal<string | null>(null);
  readonly role = signal<Welcome["role"]>("viewer");
  readonly shaping = signal(false);
  /** The recorded links that the tower can replay. */
  readonly traces = signal<string[]>([]);
  readonly watching = signal("");
  readonly picture = signal<Picture | null>(null);
  /** Changes when another vehicle is watched, or the same one starts again. */
  readonly boot = computed(() => {
    const hello = this.picture.value?.hello;
    return hello && `${hello.vehicle}/${hello.boot}`;
  });
  readonly viewStamps = new ViewStamps();
  /** The window lost the focus in the middle of driving, so nobody is vouched for. */
  readonly away = signal(false);
  /** The watched vehicle's scene is on the screen. From any other view it can only be stopped. */
  readonly attending = signal(true);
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
  readonly identity: Identity;
  /** The tower has said on this socket who has control. */
  #leaseIsCurrent = false;

  constructor(private readonly surroundings: Surroundings) {
    this.identity = surroundings.identity;
    this.watching.value = this.identity.get("watching");
    this.connection = new Connection(surroundings.openSocket, this.identity, (message) =>
      batch(() => this.#receive(message)),
    );
    setInterval(() => this.#tick(), PRESENCE_MS);
  }

  /** The newest message of one of the watched vehicle's streams. Reads signals. */
  latest<T extends ToOperator["type"]>(type: T): MessageOf<T> | null {
    return this.picture.value?.latest(type).value ?? null;
  }

  get standing(): boolean {
    return Math.abs(this.picture.peek()?.state.peek()?.speed_mps ?? 0) < STANDING_MPS;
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
    this.identity.set("watching", vehicle);
    this.connection.send({ type: "watch", vehicle });
  }

  claim(): void {
    this.connection.send({ type: "claim", vehicle: this.watching.value, take_over: false });
  }

  release(): void {
    this.identity.set("controlling", "");
    this.connection.send({ type: "release", vehicle: this.watching.value });
  }

  shapeLink(shape: LinkShape): void {
    this.connection.send({ type: "shape_link", vehicle: this.watching.value, shape });
  }

  /** Sends an intent, taking control first if need be. A refusal is shown as well as returned. */
  async command(request: Request): Promise<Reason | null> {
    const view = {
      vehicle: this.watching.value,
      view_stamp: this.viewStamps.oldest(this.picture.value?.shown?.stamp ?? 0),
    };
    const summary = this.summary.value;
    const rttMs = Math.max(summary?.rtt_ms ?? 0, summary?.shape?.rtt_ms ?? 0);
    const answer = this.#outbox.post(request, view, this.lease.value, ANSWER_MS + 2 * rttMs);
    if (request.type !== "emergency_stop" && !this.inControl.value) this.claim();
    const refusal = await answer;
    if (refusal && refusal !== OVERTAKEN) this.notices.post(refusal.text);
    return refusal;
  }

  /**
   * False if it was not sent: without control, with the operator away, or when it would only queue.
   * An urgent one, which must be one that stops the vehicle, needs nothing but control.
   */
  stream(request: StreamRequest, { urgent = false } = {}): boolean {
    const lease = this.lease.peek();
    const shown = this.picture.peek()?.shown;
    if (!lease?.yours || !shown || !this.#leaseIsCurrent) return false;
    if (this.connection.status.peek() !== "online") return false;
    const attended = this.attending.peek() && this.surroundings.pageVisible() && !this.away.peek();
    if (!urgent && (!attended || this.connection.backedUp)) return false;
    const { vehicle, epoch } = lease;
    const view_stamp = this.viewStamps.oldest(shown.stamp);
    this.connection.send({ ...request, vehicle, epoch, view_stamp });
    return true;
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
        this.account.value = message.account;
        this.role.value = message.role;
        this.shaping.value = message.shaping;
        this.traces.value = message.traces;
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
    const idle = this.attending.value && !this.summary.value && !this.picture.value;
    if (idle && vehicles[0]) this.watch(vehicles[0].vehicle);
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
    const held = this.identity.get("controlling") === lease.vehicle;
    this.lease.value = lease;
    this.identity.set("controlling", lease.yours ? lease.vehicle : "");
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
    this.stream({ type: "presence" });
  }
}
