import type { Box } from "./box";
import type { CameraPicture } from "./cameraView";
import { palette } from "./palette";

/** Measuring the page is too dear to do for every frame. */
const REMEASURE_S = 0.3;

const opaqueContext = (canvas: HTMLCanvasElement) =>
  canvas.getContext("2d", { alpha: false }) as CanvasRenderingContext2D;

/** Gives a canvas the pane's size in the display's pixels. True if that has emptied it. */
function resize(context: CanvasRenderingContext2D, { pixels }: Pane): boolean {
  const { canvas } = context;
  const [across, down] = pixels;
  const resized = canvas.width !== across || canvas.height !== down;
  if (resized) Object.assign(canvas, { width: across, height: down });
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  return resized;
}

function blank(context: CanvasRenderingContext2D, pane: Pane): void {
  resize(context, pane);
  context.fillStyle = palette.unknown;
  context.fillRect(0, 0, pane.width + 1, pane.height + 1);
}

/** Of plain data, at any depth. */
function same(a: unknown, b: unknown): boolean {
  if (typeof a !== "object" || typeof b !== "object" || !a || !b) return a === b;
  if (Array.isArray(a) && Array.isArray(b)) {
    return a.length === b.length && a.every((item, index) => same(item, b[index]));
  }
  const others = b as Record<string, unknown>;
  const fields = Object.entries(a);
  return (
    fields.length === Object.keys(others).length &&
    fields.every(([name, value]) => same(value, others[name]))
  );
}

/** A canvas that the scene draws on, measured in CSS pixels. */
export class Pane {
  readonly context: CanvasRenderingContext2D;
  width = 0;
  height = 0;
  readonly #observer = new ResizeObserver(([entry]) => this.#measure(entry));
  #displayed: ResizeObserverSize | undefined;
  #backdrop: CanvasRenderingContext2D | null = null;
  #backdropShows: CameraPicture | null = null;
  /** What lies over the picture on the canvas. */
  #sketch: unknown = null;
  #covered = { boxes: [] as Box[], atS: Number.NEGATIVE_INFINITY };

  constructor(readonly canvas: HTMLCanvasElement) {
    this.context = opaqueContext(canvas);
    this.#measure();
    this.#observer.observe(canvas);
  }

  get visible(): boolean {
    return this.width > 0 && this.height > 0;
  }

  /** The display's own count, if known. A canvas of any other size is resampled: slow and blurred. */
  get pixels(): [across: number, down: number] {
    const count = (cssPx: number, told = Number.NaN) => {
      const reckoned = Math.round(cssPx * devicePixelRatio);
      // What was told is out of date once the window has moved to another display.
      return Math.abs(told - reckoned) <= devicePixelRatio ? told : reckoned;
    };
    const { inlineSize, blockSize } = this.#displayed ?? {};
    return [count(this.width, inlineSize), count(this.height, blockSize)];
  }

  clear(): void {
    blank(this.context, this);
    this.#sketch = null;
  }

  /**
   * Starts a frame on a picture, or returns false if the canvas shows it with this sketch already.
   * Without a GPU, painting the same again would keep the next picture waiting for its turn.
   */
  clearTo(
    picture: CameraPicture,
    box: readonly [number, number, number, number],
    sketch: unknown,
  ): boolean {
    const { context } = this;
    this.#backdrop ??= opaqueContext(document.createElement("canvas"));
    const backdrop = this.#backdrop;
    // Scaling is dear too, so that is done once for each picture.
    if (resize(backdrop, this) || picture !== this.#backdropShows) {
      blank(backdrop, this);
      backdrop.drawImage(picture.image, ...box);
      this.#backdropShows = picture;
    } else if (same(sketch, this.#sketch)) {
      return false;
    }
    this.#sketch = sketch;
    resize(context, this);
    context.save();
    context.resetTransform();
    context.drawImage(backdrop.canvas, 0, 0);
    context.restore();
    return true;
  }

  /** Where panels float over the canvas. */
  covered(nowS: number): Box[] {
    if (nowS - this.#covered.atS < REMEASURE_S) return this.#covered.boxes;
    const { x, y } = this.canvas.getBoundingClientRect();
    const panels = this.canvas.parentElement?.querySelectorAll(".floating") ?? [];
    const boxes = [...panels].map((panel) => {
      const { left, top, right, bottom } = panel.getBoundingClientRect();
      return { left: left - x, right: right - x, top: top - y, bottom: bottom - y };
    });
    this.#covered = { boxes, atS: nowS };
    return boxes;
  }

  release(): void {
    this.#observer.disconnect();
  }

  #measure(entry?: ResizeObserverEntry): void {
    this.#displayed = entry?.devicePixelContentBoxSize?.[0];
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
  }
}
