import { computed, effect, signal, untracked } from "@preact/signals";
import { corridorMode } from "../corridor/mode";
import type { DrivingMode } from "../modes/drivingMode";
import { MODES, type Mode, type VehicleProfile } from "../protocol";
import { sceneLayers } from "../scene/layers";
import { Scene } from "../scene/scene";
import type { Station } from "../station/station";
import { SpeedLimit } from "../status/speedLimit";

type ModeFactory = (station: Station, scene: Scene, profile: VehicleProfile) => DrivingMode;

/** A new mode is one entry here. */
const MODE_FACTORIES: Partial<Record<Mode, ModeFactory>> = { corridor: corridorMode };

export type Panel = "plots" | "legend" | "help";

/** Joins the station, the scene and the driving mode, and holds what the screen has open. */
export class Desk {
  readonly scene: Scene;
  readonly speedLimit: SpeedLimit;
  readonly open = signal<Record<Panel, boolean>>({ plots: false, legend: false, help: false });
  readonly mode = signal<DrivingMode | null>(null);
  readonly #chosen = signal<Mode | null>(null);
  /** What both the vehicle and this workstation can do. */
  readonly usableModes = computed(() =>
    MODES.filter(
      (mode) => mode in MODE_FACTORIES && this.station.picture.value?.hello.modes.includes(mode),
    ),
  );
  readonly modeName = computed(() => {
    const usable = this.usableModes.value;
    const wanted = this.station.picture.value?.state.value?.mode ?? this.#chosen.value;
    return usable.find((mode) => mode === wanted) ?? usable[0];
  });

  constructor(readonly station: Station) {
    this.scene = new Scene(() => station.picture.peek());
    this.speedLimit = new SpeedLimit(station);
    const boot = computed(() => {
      const hello = station.picture.value?.hello;
      return hello && `${hello.vehicle}/${hello.boot}`;
    });
    effect(() => {
      if (boot.value) this.scene.view.recentre();
    });
    effect(() => {
      const name = boot.value ? this.modeName.value : undefined;
      return untracked(() => this.#enter(name));
    });
  }

  toggle(panel: Panel): void {
    this.open.value = { ...this.open.value, [panel]: !this.open.value[panel] };
  }

  chooseMode(mode: Mode): void {
    if (!this.usableModes.value.includes(mode) || mode === this.modeName.value) return;
    this.#chosen.value = mode;
    if (this.station.picture.value?.phase.value === "engaged") this.engage();
  }

  engage(): void {
    const mode = this.#chosen.value ?? this.modeName.value;
    if (mode) void this.station.command({ type: "engage", mode });
  }

  /** Returns how to leave the mode, which drops its drafts. */
  #enter(name: Mode | undefined): () => void {
    const profile = this.station.picture.value?.profile;
    const mode =
      (name && profile && MODE_FACTORIES[name]?.(this.station, this.scene, profile)) ?? null;
    this.mode.value = mode;
    this.scene.tool = mode?.tool ?? null;
    this.scene.layers.value = sceneLayers(mode?.layers ?? null);
    return () => mode?.dispose();
  }
}
