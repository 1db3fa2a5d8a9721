import { decode } from "@msgpack/msgpack";
import { computed, effect, signal, untracked } from "@preact/signals";
import { PREDICTIVE_DISPLAY } from "../direct/predictiveLayer";
import { arrange } from "../modes/arrangement";
import type { DrivingMode, ModeFactory } from "../modes/drivingMode";
import { Helm } from "../modes/helm";
import { offeredLayers } from "../modes/offeredLayers";
import { LINK_HISTORY_S, type LinkChart, type LinkSample, linkColumns } from "../plots/linkHistory";
import {
  type VideoFrame as EncodedFrame,
  MODES,
  type Mode,
  type ToOperator,
  type VehicleSummary,
} from "../protocol";
import { sceneLayers } from "../scene/layers";
import { Scene } from "../scene/scene";
import { Freshness, STALE_AFTER_S } from "../station/freshness";
import { SpeedLimit } from "../status/speedLimit";
import { CommandLog } from "./commandLog";
import type { DriveDetail, Row } from "./drives";
import type { Screen } from "./player";
import { RecordedCamera } from "./recordedCamera";
import { StandIn } from "./standIn";

const FACTORIES = import.meta.glob<ModeFactory>("../*/mode.tsx", {
  eager: true,
  import: "default",
});

/** So that a stall looks stale as it did then, and a pause does not. */
class RecordedFreshness extends Freshness {
  constructor(
    private readonly clock: () => number,
    private readonly standsStill: () => boolean,
  ) {
    super();
  }

  override get paused(): boolean {
    return this.standsStill();
  }

  override note(stamp: number): void {
    super.note(stamp, this.clock());
  }

  override overdueS(_nowS: number, stamp?: number | null): number {
    return super.overdueS(this.clock(), stamp);
  }
}

/** The workstation's own scene, strip and plots, on a station that hears a recording. */
export class Theatre implements Screen {
  static #only: Theatre | undefined;
  readonly #standIn = new StandIn();
  readonly station = this.#standIn.station;
  readonly scene = new Scene(() => this.station.picture.peek());
  readonly helm = new Helm(this.station, [...MODES]);
  readonly speedLimit = new SpeedLimit(this.station, this.helm);
  readonly camera = new RecordedCamera(this.station);
  readonly commands = new CommandLog();
  readonly link = { data: (chart: LinkChart) => linkColumns(this.#samples, chart, this.#nowS) };
  paused = false;
  readonly #modes = signal(new Map<Mode, DrivingMode>());
  #samples: LinkSample[] = [];
  #videoBytes = 0;
  #nowS = 0;
  #restartedAtS = 0;

  /** A station lasts as long as the page, so all replays share one. */
  static get shared(): Theatre {
    Theatre.#only ??= new Theatre();
    return Theatre.#only;
  }

  private constructor() {
    const { station, scene, helm } = this;
    scene.video.value = this.camera;
    effect(() => (station.boot.value ? untracked(() => this.#board()) : undefined));
    const layers = computed(() => {
      const mode = helm.selected.value && arrange(this.#modes.value, helm.selected.value);
      // The prediction was made from the operator's own controls, so it cannot be made again.
      const all = mode?.layers ?? sceneLayers(null);
      return all.filter(({ legend }) => legend?.title !== PREDICTIVE_DISPLAY);
    });
    effect(() => {
      scene.layers.value = offeredLayers(layers.value, station.picture.value);
    });
  }

  get blank(): boolean {
    return !this.station.picture.peek()?.state.peek();
  }

  restart(drive: DriveDetail | null, atS: number): void {
    this.#standIn.clear(drive?.vehicle);
    this.camera.restart();
    this.commands.restart();
    this.#samples = [];
    this.#restartedAtS = atS;
  }

  show([atS, kind, frame]: Row): void {
    this.#nowS = atS;
    const message = decode(frame);
    if (kind === "video") {
      this.camera.take(message as EncodedFrame, atS);
      if (atS > this.#restartedAtS) this.#videoBytes += frame.length;
      return;
    }
    this.commands.take(kind, message, atS);
    if (kind !== "telemetry") return;
    this.#standIn.tell(frame);
    const [told, picture] = [message as ToOperator, this.station.picture.peek()];
    if (told.type === "fleet" && told.vehicles[0]) this.#sample(told.vehicles[0]);
    if (told.type === "vehicle_hello" && picture) {
      picture.freshness = new RecordedFreshness(
        () => this.#nowS,
        () => this.paused,
      );
    }
  }

  reach(atS: number): void {
    this.#nowS = atS;
    this.camera.reach(atS);
    this.commands.reach(atS);
  }

  /** The modes give their layers. None is entered, so none takes keys or sends anything. */
  #board(): () => void {
    const { station, scene, helm } = this;
    const profile = station.picture.value?.profile;
    const modes = new Map<Mode, DrivingMode>();
    for (const name of MODES) {
      const context = profile && { station, scene, profile, helm, input: this.#standIn.input };
      const mode = context && FACTORIES[`../${name}/mode.tsx`]?.(context);
      if (mode) modes.set(name, mode);
    }
    scene.view.recentre();
    this.#modes.value = modes;
    return () => {
      for (const mode of modes.values()) mode.dispose?.();
    };
  }

  #sample({ rtt_ms, uplink_kbit_s, shape }: VehicleSummary): void {
    const [atS, picture] = [this.#nowS, this.station.picture.peek()];
    const state = picture?.state.peek();
    // A lead-in's link figures reach further back than its states and its video.
    const overdueS = atS < this.#restartedAtS ? 0 : (picture?.freshness.overdueS(atS) ?? 0);
    const stale = overdueS > STALE_AFTER_S;
    const beforeS = this.#samples.at(-1)?.atS ?? -1;
    const measured = beforeS > this.#restartedAtS && atS > beforeS;
    this.#samples = this.#samples.filter((sample) => sample.atS > atS - LINK_HISTORY_S);
    this.#samples.push({
      atS,
      roundTripMs: stale ? null : rtt_ms,
      loopMs: state?.loop_age_s && !stale ? state.loop_age_s * 1000 : null,
      overdueMs: overdueS * 1000,
      controlKbitS: uplink_kbit_s,
      videoKbitS: measured ? (this.#videoBytes * 8) / 1000 / (atS - beforeS) : null,
      limitKbitS: shape?.uplink_kbit_s ?? null,
    });
    this.#videoBytes = 0;
  }
}
