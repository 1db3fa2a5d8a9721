import { palette } from "./palette";
import type { Box } from "./tags";

/** Measuring the page is too dear to do for every frame. */
const REMEASURE_S = 0.3;

/** A canvas that the scene draws on, measured in CSS pixels. */
export class Pane {
  readonly context: CanvasRenderingContext2D;
  width = 0;
  height = 0;
  readonly #observer = new ResizeObserver(() => this.#measure());
  #covered = { boxes: [] as Box[], atS: Number.NEGATIVE_INFINITY };

  constructor(readonly canvas: HTMLCanvasElement) {
    this.context = canvas.getContext("2d", { alpha: false }) as CanvasRenderingContext2D;
    this.#measure();
    this.#observer.observe(canvas);
  }

  get visible(): boolean {
    return this.width > 0 && this.height > 0;
  }

  clear(): void {
    const { canvas, context, width, height } = this;
    const across = Math.round(width * devicePixelRatio);
    const down = Math.round(height * devicePixelRatio);
    if (canvas.width !== across || canvas.height !== down) {
      canvas.width = across;
      canvas.height = down;
    }
    context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
    context.fillStyle = palette.unknown;
    context.fillRect(0, 0, width, height);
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

  #measure(): void {
    this.width = this.canvas.clientWidth;
    this.height = this.canvas.clientHeight;
  }
}
