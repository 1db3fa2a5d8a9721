import { computed, signal } from "@preact/signals";
import type { Point } from "../geometry/plane";
import type { Pose } from "../protocol";
import { nowS } from "../station/clock";
import type { Picture } from "../station/picture";
import { type Box, contains } from "./box";
import { type CameraSource, throughCamera } from "./cameraView";
import { glide } from "./glide";
import type { Frame, Layer, Pointer, Tool } from "./layer";
import { Pane } from "./pane";
import { Pen } from "./pen";
import { type Projection, TopDown } from "./projection";
import { TagLayout } from "./tags";
import { View } from "./view";

/** The longest step that easing takes, so that a tab that was hidden does not lurch. */
const MAX_STEP_S = 0.25;
const SMALL_PANE_PX = 500;
/** The inset is drawn this often, and for each new camera picture in it. */
const INSET_PERIOD_S = 0.06;
/** Greying a stale canvas takes most of a frame without a GPU, which would only make it staler. */
const STALE_PERIOD_S = 0.08;

type Moment = Omit<Frame, "pen">;

/** A projection, and the camera's picture that it matches if there is one. */
interface Sight {
  projection: Projection;
  /** Puts the picture on the pane. False if it is there already, under the same sketch. */
  backdrop?: (sketch: unknown) => boolean;
}

/** What is drawn and from where. It runs at the display's rate, outside Preact. */
export class Scene {
  readonly view = new View();
  readonly layers = signal<Layer[]>([]);
  /** Legend titles of the layers that are switched off. */
  readonly hidden = signal<string[]>([]);
  /** Two significant digits, so that the scale bar is seldom rendered. */
  readonly pixelsPerMetre = signal(0);
  readonly video = signal<CameraSource | null>(null);
  /** The operator wants the camera in the main pane, and the map in the inset. */
  readonly cameraFirst = signal(false);
  readonly hasCamera = computed(() => Boolean(this.video.value?.camera.value));
  readonly showsCamera = computed(() => this.cameraFirst.value && this.hasCamera.value);
  tool: Tool | null = null;
  /** Where the pointer is over the canvas. */
  pointer: { screen: Point; shift: boolean } | null = null;
  readonly #tags = new TagLayout();
  #mapPane: Pane | null = null;
  #insetDrawnAtS = 0;
  #target: (() => Pose | null) | null = null;

  constructor(private readonly currentPicture: () => Picture | null) {}

  /**
   * Switches to the chase view, and has both it and the map follow a pose; the vehicle's while
   * that is null. The returned function gives the view back.
   */
  chase(target: () => Pose | null): () => void {
    const before = this.view.chasing.peek();
    const cameraFirst = this.cameraFirst.peek();
    this.#target = target;
    this.cameraFirst.value = false;
    this.view.setChasing(true);
    return () => {
      if (this.#target !== target) return;
      this.#target = null;
      this.view.setChasing(before);
      if (cameraFirst) this.cameraFirst.value = true;
    };
  }

  /** The pointer as a tool gets it. */
  aim(pointer: { screen: Point; shift: boolean }): Pointer {
    const tag = this.#tags.placed.find(({ box }) => contains(box, pointer.screen))?.id;
    return { ...pointer, projection: this.view.projection, tag };
  }

  swap(): void {
    this.cameraFirst.value = !this.cameraFirst.value;
  }

  /** Draws on the canvases until the returned function is called. */
  run(mainCanvas: HTMLCanvasElement, insetCanvas: HTMLCanvasElement): () => void {
    const [main, inset] = [new Pane(mainCanvas), new Pane(insetCanvas)];
    let drawnAtS = nowS();
    const onFrame = () => {
      request = requestAnimationFrame(onFrame);
      if (mainCanvas.dataset.stale === "true" && nowS() - drawnAtS < STALE_PERIOD_S) return;
      const stepS = Math.min(nowS() - drawnAtS, MAX_STEP_S);
      drawnAtS = nowS();
      if (main.visible) this.#drawPanes(main, inset, stepS);
    };
    let request = requestAnimationFrame(onFrame);
    return () => {
      cancelAnimationFrame(request);
      main.release();
      inset.release();
    };
  }

  #drawPanes(main: Pane, inset: Pane, stepS: number): void {
    const { canvas } = main;
    const picture = this.currentPicture();
    const state = picture?.state.peek();
    if (!picture || !state) {
      main.clear();
      inset.clear();
      delete canvas.dataset.view;
      return;
    }
    const now = nowS();
    const overdueS = picture.freshness.overdueS(now);
    const pose = picture.freshness.paused
      ? state.pose
      : glide(picture.shown?.pose, state, overdueS, stepS, picture.profile.wheelbase_m);
    const moment = { picture, state, pose, inset: false, nowS: now, stepS };
    const cameraFirst = this.showsCamera.peek();
    const panels = main.covered(now);
    this.view.cover(cameraFirst ? [] : panels);

    const sight = (cameraFirst && this.#camera(main, moment)) || this.#map(main, moment);
    const { projection } = sight;
    this.view.projection = projection;
    this.tool?.point(this.pointer && this.aim(this.pointer));
    this.#draw(main, sight, moment, panels);
    if (inset.visible) this.#drawInset(inset, moment);
    picture.shown = { stamp: state.stamp, pose };

    const { origin = null, pixelsPerMetre = 0 } = projection instanceof TopDown ? projection : {};
    this.pixelsPerMetre.value = Number(pixelsPerMetre.toPrecision(2));
    canvas.style.cursor = this.tool?.cursor ?? "default";
    // A canvas has no elements to find, so automation aims by these.
    const videoStamp = this.video.peek()?.drawnStamp;
    canvas.dataset.view = JSON.stringify({ origin, pixelsPerMetre, pose, videoStamp });
  }

  #drawInset(inset: Pane, moment: Moment): void {
    const showsMap = this.showsCamera.peek();
    const video = this.video.peek();
    const newPicture = !showsMap && video?.picture && video.picture.stamp !== video.drawnStamp;
    const stepS = Math.min(moment.nowS - this.#insetDrawnAtS, MAX_STEP_S);
    if (stepS < INSET_PERIOD_S && !newPicture) return;
    this.#insetDrawnAtS = moment.nowS;
    const sight = showsMap ? this.#map(inset, { ...moment, stepS }) : this.#camera(inset, moment);
    // Its tags are left unfinished: they would cover most of so small a pane.
    if (sight) this.#draw(inset, sight, { ...moment, inset: true, stepS: 0 });
  }

  #map(pane: Pane, { picture, pose, stepS }: Moment): Sight {
    const { width, height } = pane;
    if (pane !== this.#mapPane) this.view.recentre();
    this.#mapPane = pane;
    const followed = this.#target?.() ?? pose;
    const viewStepS = this.tool?.busy ? 0 : stepS;
    return { projection: this.view.advance(width, height, followed, picture.profile, viewStepS) };
  }

  #camera(pane: Pane, { pose }: Moment): Sight | null {
    const { width, height } = pane;
    const video = this.video.peek();
    const camera = video?.camera.peek();
    if (!video || !camera) return null;
    const { picture } = video;
    // Until a picture comes, the map is drawn from the camera's place, which it can be only level.
    if (!picture) return throughCamera(width, height, { ...camera, roll: 0 }, pose);
    const { projection, box } = throughCamera(width, height, camera, picture.pose);
    return {
      projection,
      backdrop(sketch) {
        video.drawnStamp = picture.stamp;
        return pane.clearTo(picture, box, sketch);
      },
    };
  }

  /** Tags are drawn if the `panels` that they must avoid are given. */
  #draw(pane: Pane, { projection, backdrop }: Sight, moment: Moment, panels?: Box[]): void {
    if (!backdrop) pane.clear();
    const dot = pane.width < SMALL_PANE_PX ? 0.5 : 1;
    const weights = { dot, line: Math.sqrt(dot) * (backdrop ? 1.5 : 1) };
    const frame = { ...moment, pen: new Pen(pane.context, projection, weights, Boolean(backdrop)) };
    for (const layer of this.layers.peek()) {
      const hidden = layer.legend && this.hidden.peek().includes(layer.legend.title);
      if (!hidden && !(backdrop && layer.mapOnly)) layer.draw(frame);
    }
    if (backdrop && !backdrop([frame.pen.sketch, panels])) return;
    frame.pen.paintHeld();
    if (panels) frame.pen.finish(this.#tags, panels);
  }
}
