import { signal } from "@preact/signals";
import type { Point } from "../geometry/plane";
import type { Pose } from "../protocol";
import { nowS, type Picture } from "../station/picture";
import { glide } from "./glide";
import type { Layer, Tool } from "./layer";
import { palette } from "./palette";
import { Pen } from "./pen";
import { TopDown } from "./projection";
import { View } from "./view";

/** The longest step that easing takes, so that a tab that was hidden does not lurch. */
const MAX_STEP_S = 0.25;

/** What is drawn and from where. It runs at the display's rate, outside Preact. */
export class Scene {
  readonly view = new View();
  readonly layers = signal<Layer[]>([]);
  /** Legend titles of the layers that are switched off. */
  readonly hidden = signal<string[]>([]);
  /** Two significant digits, so that the scale bar is seldom rendered. */
  readonly pixelsPerMetre = signal(0);
  tool: Tool | null = null;
  /** Where the pointer is over the canvas. */
  pointer: { screen: Point; shift: boolean } | null = null;
  #target: (() => Pose | null) | null = null;

  constructor(private readonly currentPicture: () => Picture | null) {}

  /**
   * Switches to the chase view, and has both it and the map follow a pose; the vehicle's while
   * that is null. The returned function gives the view back.
   */
  chase(target: () => Pose | null): () => void {
    const before = this.view.chasing.peek();
    this.#target = target;
    this.view.setChasing(true);
    return () => {
      if (this.#target !== target) return;
      this.#target = null;
      this.view.setChasing(before);
    };
  }

  /** Draws on the canvas until the returned function is called. */
  run(canvas: HTMLCanvasElement): () => void {
    const context = canvas.getContext("2d", { alpha: false }) as CanvasRenderingContext2D;
    let size = { width: canvas.clientWidth, height: canvas.clientHeight };
    const observer = new ResizeObserver(() => {
      size = { width: canvas.clientWidth, height: canvas.clientHeight };
    });
    observer.observe(canvas);
    let drawnAtS = nowS();
    const onFrame = () => {
      request = requestAnimationFrame(onFrame);
      const stepS = Math.min(nowS() - drawnAtS, MAX_STEP_S);
      drawnAtS = nowS();
      if (size.width === 0 || size.height === 0) return;
      clear(context, size.width, size.height);
      this.#draw(context, size, stepS);
    };
    let request = requestAnimationFrame(onFrame);
    return () => {
      cancelAnimationFrame(request);
      observer.disconnect();
    };
  }

  #draw(
    context: CanvasRenderingContext2D,
    { width, height }: { width: number; height: number },
    stepS: number,
  ): void {
    const { canvas } = context;
    const picture = this.currentPicture();
    const state = picture?.state.peek();
    if (!picture || !state) {
      delete canvas.dataset.view;
      return;
    }
    const { profile, freshness } = picture;
    const now = nowS();
    const overdueS = freshness.overdueS(now);
    const pose = glide(picture.shown?.pose, state, overdueS, stepS, profile.wheelbase_m);
    const followed = this.#target?.() ?? pose;
    const viewStepS = this.tool?.busy ? 0 : stepS;
    const projection = this.view.advance(width, height, followed, profile, viewStepS);
    this.view.projection = projection;
    this.tool?.point(this.pointer && { ...this.pointer, projection });

    const frame = { pen: new Pen(context, projection), picture, state, pose, nowS: now, stepS };
    for (const layer of this.layers.peek()) {
      if (!layer.legend || !this.hidden.peek().includes(layer.legend.title)) layer.draw(frame);
    }
    frame.pen.finish();
    picture.shown = { stamp: state.stamp, pose };

    const { origin = null, pixelsPerMetre = 0 } = projection instanceof TopDown ? projection : {};
    this.pixelsPerMetre.value = Number(pixelsPerMetre.toPrecision(2));
    canvas.style.cursor = this.tool?.cursor ?? "default";
    // A canvas has no elements to find, so automation aims by these.
    canvas.dataset.view = JSON.stringify({ origin, pixelsPerMetre, pose });
  }
}

function clear(context: CanvasRenderingContext2D, width: number, height: number): void {
  const { canvas } = context;
  const [across, down] = [
    Math.round(width * devicePixelRatio),
    Math.round(height * devicePixelRatio),
  ];
  if (canvas.width !== across || canvas.height !== down) {
    canvas.width = across;
    canvas.height = down;
  }
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.fillStyle = palette.unknown;
  context.fillRect(0, 0, width, height);
}
