import { batch, computed, signal } from "@preact/signals";
import { isAttended } from "../lease/attended";
import { Connection } from "../link/connection";
import type { Identity } from "../link/identity";
import { Outbox, OVERTAKEN } from "../link/outbox";
import type {
  Lease,
  LinkShape,
  MessageOf,
  QueuedHelp,
  Reason,
  Request,
  StreamRequest,
  ToOperator,
  VehicleHello,
  VehicleSummary,
  Welcome,
} from "../protocol";
import { nowS } from "./clock";
import { STALE_AFTER_S } from "./freshness";
import { Notices } from "./notices";
import { Picture } from "./picture";
import { ViewStamps } from "./viewStamps";

export const STANDING_MPS = 0.05;
const PRESENCE_MS = 100;
/** How long an answer may take, on top of the link's round trips. */
const ANSWER_MS = 5000;

const ONLY_WATCHING: Reason = { code: "wrong_role", text: "A viewer may only watch and stop." };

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
  /** The calls for help, the most pressing first. */
  readonly queue = signal<QueuedHelp[]>([]);
  /** How many of them nobody is seeing to. */
  readonly waitingCalls = computed(() => {
    const attended = new Set(this.fleet.value.filter(isAttended).map(({ vehicle }) => vehicle));
    return this.queue.value.filter(({ vehicle }) => !attended.has(vehicle)).length;
  });
  readonly alerts = signal<Reason[]>([]);
  /** Who the operator is signed in as; null on a tower without sign-in. */
  readonly account = signal<string | null>(null);
  readonly role = signal<Welcome["role"]>("viewer");
  /** False for a viewer, who may only watch and stop. */
  readonly mayOperate = computed(() => this.role.value !== "viewer");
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
  readonly call = computed(() =>
    this.queue.value.find(({ vehicle }) => vehicle === this.watching.value),
  );
  readonly inControl = computed(() => this.lease.value?.yours ?? false);
  /** We have control, or would get it by asking. */
  readonly mayCommand = computed(() => {
    const free = !this.lease.value?.holder || Boolean(this.summary.value?.holder_away);
    return this.mayOperate.value && (this.inControl.value || free);
  });
  readonly #outbox = new Outbox((intent) => this.connection.send(intent));
  readonly identity: Identity;
  /** The tower has said on this socket who has control. */
  #leaseIsCurrent = false;
  #withdrawing = false;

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

  /** The empty name watches nothing. */
  watch(vehicle: string): void {
    if (vehicle === this.watching.value) return;
    // Nobody should hold a vehicle that they cannot see.
    if (this.inControl.value) this.release();
    if (this.lease.value?.you_asked) this.askForControl({ withdraw: true });
    this.#outbox.abandon();
    batch(() => {
      this.watching.value = vehicle;
      this.picture.value = this.lease.value = null;
    });
    this.identity.set("watching", vehicle);
    this.connection.send({ type: "watch", vehicle: vehicle || null });
  }

  claim({ takeOver = false } = {}): void {
    this.connection.send({ type: "claim", vehicle: this.watching.value, take_over: takeOver });
  }

  askForControl({ withdraw = false } = {}): void {
    this.#withdrawing = withdraw;
    this.connection.send({ type: "ask_for_control", vehicle: this.watching.value, withdraw });
  }

  /** Grants or declines the request of `asker`, and of nobody who has asked since. */
  handOver(asker: string, granted: boolean): void {
    if (granted) this.identity.set("controlling", "");
    this.connection.send({ type: "hand_over", vehicle: this.watching.value, to: asker, granted });
  }

  /** Ends the call and the lease. A vehicle that knows no hand-back is only released. */
  async handBack(): Promise<void> {
    const vehicle = this.watching.value;
    const refusal = await this.command({ type: "hand_back" }, { expected: "unsupported" });
    if (!refusal) this.notices.post(`${vehicle} is on its own again.`, "good");
    if (refusal?.code === "unsupported") this.release();
  }

  release(): void {
    this.identity.set("controlling", "");
    this.connection.send({ type: "release", vehicle: this.watching.value });
  }

  shapeLink(shape: LinkShape): void {
    this.connection.send({ type: "shape_link", vehicle: this.watching.value, shape });
  }

  /** Sends an intent, taking control first if need be. An unexpected refusal is also shown. */
  async command(request: Request, { expected = "" } = {}): Promise<Reason | null> {
    if (!this.mayOperate.peek() && request.type !== "emergency_stop") return ONLY_WATCHING;
    const view = {
      vehicle: this.watching.value,
      view_stamp: this.viewStamps.oldest(this.picture.value?.shown?.stamp ?? 0),
    };
    const summary = this.summary.value;
    const rttMs = Math.max(summary?.rtt_ms ?? 0, summary?.shape?.rtt_ms ?? 0);
    const answer = this.#outbox.post(request, view, this.lease.value, ANSWER_MS + 2 * rttMs);
    if (request.type !== "emergency_stop" && !this.inControl.value) this.claim();
    const refusal = await answer;
    if (refusal && refusal !== OVERTAKEN && refusal.code !== expected) {
      this.notices.post(refusal.text, "caution", request.type);
    }
    if (!refusal) this.notices.withdraw(request.type);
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
        this.queue.value = message.queue;
        this.alerts.value = message.alerts;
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
    const first = vehicles[0] && (this.queue.value[0] ?? vehicles[0]);
    if (idle && first) this.watch(first.vehicle);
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
    const asked = this.lease.value?.you_asked && this.#leaseIsCurrent && !this.#withdrawing;
    if (asked && !lease.you_asked) this.#tellAnswer(lease);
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

  #tellAnswer({ yours, holder, epoch }: Lease): void {
    if (yours) this.notices.post("You have control.", "good");
    else if (epoch === this.lease.value?.epoch) this.notices.post(`${holder} keeps control.`);
  }

  #tick(): void {
    const overdueS = this.picture.value?.freshness.overdueS(nowS()) ?? 0;
    this.staleS.value = overdueS < STALE_AFTER_S ? 0 : Math.floor(overdueS);
    this.stream({ type: "presence" });
  }
}
