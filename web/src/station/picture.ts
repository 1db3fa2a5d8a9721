import { computed, type ReadonlySignal, type Signal, signal } from "@preact/signals";
import {
  type Corridor,
  type Lanes,
  type MessageOf,
  type Mission,
  type Plan,
  type Pose,
  type RoadUsers,
  type ToOperator,
  unpackFloats,
  type VehicleHello,
  type VehicleProfile,
  type VehicleState,
} from "../protocol";
import { nowS } from "./clock";
import { Freshness } from "./freshness";
import { History } from "./history";
import { TileStore } from "./tileStore";

/** The sensors that the page knows, and the stream that each of them feeds. */
const SENSOR_STREAMS = { grid: "grid_tile", tracks: "road_users", lanes: "lanes" } as const;
type Sensor = keyof typeof SENSOR_STREAMS;

/** The newest of everything that one vehicle has sent since its hello. */
export class Picture {
  readonly profile: VehicleProfile;
  readonly state = signal<VehicleState | null>(null);
  readonly corridor = signal<Corridor | null>(null);
  readonly mission = signal<Mission | null>(null);
  readonly phase = computed(() => this.state.value?.phase);
  readonly notice = computed(() => this.state.value?.notice?.text);
  readonly latched = computed(() => this.phase.value?.endsWith("_stop") ?? false);
  plan: Plan | null = null;
  roadUsers: RoadUsers | null = null;
  lanes: Lanes | null = null;
  readonly tiles = new TileStore();
  readonly history = new History();
  /** A replay puts in one that runs on the recording's clock. */
  freshness = new Freshness();
  /** What the scene last put on the screen. Commands vouch for this, not for what has arrived. */
  shown: { stamp: number; pose: Pose } | null = null;
  readonly #newest = new Map<string, Signal<ToOperator | null>>();
  readonly #heard = signal(new Set<ToOperator["type"]>());

  constructor(readonly hello: VehicleHello) {
    this.profile = hello.profile;
  }

  /** The newest message of a stream. */
  latest<T extends ToOperator["type"]>(type: T): ReadonlySignal<MessageOf<T> | null> {
    return this.#slot(type) as Signal<MessageOf<T> | null>;
  }

  /** Declared, or at work without having been: what a vehicle sees is never hidden. */
  has(sensor: Sensor): boolean {
    return this.hello.sensors.includes(sensor) || this.sends(SENSOR_STREAMS[sensor]);
  }

  /** Reads a signal that changes only with the first message of each type. */
  sends(type: ToOperator["type"]): boolean {
    return this.#heard.value.has(type);
  }

  take(message: ToOperator): void {
    this.#slot(message.type).value = message;
    const heard = this.#heard.peek();
    if (!heard.has(message.type)) this.#heard.value = new Set([...heard, message.type]);
    switch (message.type) {
      case "state":
        this.#takeState(message);
        break;
      case "corridor":
        this.corridor.value = message.corridor;
        break;
      case "mission":
        this.mission.value = message;
        break;
      case "plan":
        this.plan = message;
        break;
      case "road_users":
        this.roadUsers = message;
        break;
      case "lanes":
        this.lanes = message;
        break;
      case "grid_tile":
        this.tiles.put(message);
        break;
    }
  }

  #slot(type: string): Signal<ToOperator | null> {
    const slot = this.#newest.get(type) ?? signal(null);
    this.#newest.set(type, slot);
    return slot;
  }

  #takeState(state: VehicleState): void {
    this.freshness.note(state.stamp, nowS());
    const first = (packed?: Uint8Array) => (packed && unpackFloats(packed)[0]) ?? null;
    const trajectory = this.plan?.trajectory;
    this.history.add({
      stamp: state.stamp,
      speedMps: state.speed_mps,
      accelMps2: state.accel_mps2,
      limitMps: state.speed_limit_mps,
      gapM: first(trajectory?.gap_m),
      comfortGapM: first(trajectory?.comfort_gap_m),
      safeGapM: first(trajectory?.safe_gap_m),
    });
    this.state.value = state;
  }
}
