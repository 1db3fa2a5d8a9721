import { computed, effect, signal, untracked } from "@preact/signals";
import { Input } from "../input/input";
import type { Shortcut } from "../keyboard/shortcuts";
import { arrange } from "../modes/arrangement";
import type { DrivingMode, ModeFactory } from "../modes/drivingMode";
import { Helm } from "../modes/helm";
import { offeredLayers } from "../modes/offeredLayers";
import { MODES, type Mode } from "../protocol";
import { sceneLayers } from "../scene/layers";
import { Scene } from "../scene/scene";
import { StartMover } from "../simulator/startMover";
import type { Station } from "../station/station";
import { SpeedLimit } from "../status/speedLimit";
import { Panels } from "./panels";

/** A new mode is a folder of its name with a `mode.tsx`. */
const FACTORIES = import.meta.glob<ModeFactory>("../*/mode.tsx", {
  eager: true,
  import: "default",
});
const factoryOf = (mode: Mode) => FACTORIES[`../${mode}/mode.tsx`];

/** Joins the station, the scene and the driving modes, and holds what the screen has open. */
export class Desk {
  readonly scene: Scene;
  readonly helm: Helm;
  readonly input: Input;
  readonly speedLimit: SpeedLimit;
  readonly startMover: StartMover;
  readonly panels = new Panels();
  /** Empty until the desk is fitted out with video. */
  readonly cameraKeys = signal<Shortcut[]>([]);
  readonly #modes = signal(new Map<Mode, DrivingMode>());
  readonly mode = computed(() => {
    const name = this.helm.selected.value;
    const arranged = name ? arrange(this.#modes.value, name) : null;
    return arranged && this.startMover.over(arranged);
  });

  constructor(readonly station: Station) {
    this.scene = new Scene(() => station.picture.peek());
    this.helm = new Helm(station, MODES.filter(factoryOf));
    this.input = new Input(station);
    this.speedLimit = new SpeedLimit(station, this.helm);
    this.startMover = new StartMover(station);
    this.input.onPress("stop", () => station.emergencyStop());
    this.input.onPress(
      "engage",
      () => station.picture.peek()?.latched.peek() && this.helm.engage(),
    );
    this.input.onPress("cancel", () => this.helm.driving.peek() && this.helm.cancel());
    // A vehicle may repeat its hello with other modes, as when a sensor has failed.
    const fitted = computed(
      () => station.boot.value && `${station.boot.value}/${this.helm.usable.value}`,
    );
    effect(() => (fitted.value ? untracked(() => this.#board()) : undefined));
    effect(() => {
      const name = this.helm.selected.value;
      const mode = name && this.#modes.value.get(name);
      return untracked(() => mode?.enter?.());
    });
    effect(() => {
      const mode = this.mode.value;
      this.scene.tool = (station.mayOperate.value && mode?.tool) || null;
      return () => mode?.tool?.abort();
    });
    effect(() => {
      const layers = this.mode.value?.layers ?? sceneLayers(null);
      this.scene.layers.value = offeredLayers(layers, station.picture.value);
    });
  }

  /** Sets every mode up for a vehicle. Returns how to take them down. */
  #board(): () => void {
    const { station, scene, helm, input } = this;
    const profile = station.picture.value?.profile;
    const modes = new Map<Mode, DrivingMode>();
    for (const name of helm.usable.value) {
      const mode = profile && factoryOf(name)?.({ station, scene, profile, helm, input });
      if (mode) modes.set(name, mode);
    }
    scene.view.recentre();
    this.#modes.value = modes;
    return () => {
      this.#modes.value = new Map();
      for (const mode of modes.values()) mode.dispose?.();
    };
  }
}
