import { bearing, clamp, mixPoints, type Point } from "../geometry/plane";
import { palette, SCENE_FONT } from "./palette";
import type { Projection } from "./projection";

/** Widths and dashes are screen pixels, so lines stay crisp at any zoom or depth. */
export interface Style {
  stroke?: string;
  fill?: string;
  width?: number;
  dash?: number[];
}

/** Clear of the buttons and the toolbar that float over the scene. */
const SIGNPOST_INSET_PX = { x: 140, y: 84 };
/** Clockwise from the right, as screen angles run. */
const COMPASS = "→↘↓↙←↖↑↗";
const WARP_PATCHES = 4;
const OFFSCREEN_MARGIN_PX = 20;

/** Draws things on the ground through a projection. Layers use nothing else. */
export class Pen {
  readonly #tags: [at: Point, text: string, colour: string][] = [];

  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly projection: Projection,
  ) {}

  line(points: readonly Point[], style: Style): void {
    if (this.#trace(points)) this.#paint(style);
  }

  shape(points: readonly Point[], style: Style): void {
    if (!this.#trace(points)) return;
    this.context.closePath();
    this.#paint(style);
  }

  dot(point: Point, radiusPx: number, style: Style): void {
    const at = this.projection.toScreen(point);
    if (!at || !this.#touchesScreen([at])) return;
    this.context.beginPath();
    this.context.arc(at.x, at.y, radiusPx, 0, 2 * Math.PI);
    this.#paint(style);
  }

  /** A tag above a point, or below it for a negative lift. */
  label(point: Point, text: string, colour: string, liftPx = 26): void {
    const at = this.projection.toScreen(point);
    if (at && this.#touchesScreen([at])) {
      this.#tags.push([{ x: at.x, y: at.y - liftPx }, text, colour]);
    }
  }

  /** A tag at the screen's edge that points to something beyond it. */
  signpost(point: Point, text: string, colour: string): void {
    const at = this.projection.toScreen(point);
    if (!at || this.#touchesScreen([at])) return;
    const { width, height } = this.projection;
    const centre = { x: width / 2, y: height / 2 };
    const share = Math.min(
      (centre.x - SIGNPOST_INSET_PX.x) / Math.abs(at.x - centre.x),
      (centre.y - SIGNPOST_INSET_PX.y) / Math.abs(at.y - centre.y),
    );
    const arrow = COMPASS.at(Math.round((4 * bearing(centre, at)) / Math.PI));
    this.#tags.push([mixPoints(centre, at, share), `${text} ${arrow}`, colour]);
  }

  /** Tags are drawn last, so that no layer covers another's words. */
  finish(): void {
    for (const tag of this.#tags) this.#tag(...tag);
  }

  #tag(at: Point, text: string, colour: string): void {
    const { context } = this;
    context.font = `600 12px ${SCENE_FONT}`;
    const half = context.measureText(text).width / 2 + 8;
    const x = Math.round(clamp(at.x, half + 4, this.projection.width - half - 4));
    const y = Math.round(clamp(at.y, 15, this.projection.height - 15));
    context.beginPath();
    context.roundRect(x - half, y - 11, 2 * half, 22, 6);
    this.#paint({ fill: `${palette.unknown}e6`, stroke: `${colour}80`, width: 1 });
    context.fillStyle = colour;
    context.textAlign = "center";
    context.textBaseline = "middle";
    context.fillText(text, x, y + 0.5);
  }

  /** Whether any of a square on the ground may be on the screen. */
  sees(corner: Point, sizeM: number): boolean {
    const corners = [0, sizeM].flatMap((east) =>
      [0, sizeM].map((north) =>
        this.projection.toScreen({ x: corner.x + east, y: corner.y + north }),
      ),
    );
    return this.#touchesScreen(corners);
  }

  /** Lays a square image, north at its top, on the ground with its south-west at `corner`. */
  image(source: HTMLCanvasElement, corner: Point, sizeM: number): void {
    const { context, projection } = this;
    const at = (right: number, down: number) =>
      projection.toScreen({ x: corner.x + right * sizeM, y: corner.y + (1 - down) * sizeM });
    context.imageSmoothingEnabled = false;
    if (projection.northUp) {
      const [from, to] = [at(0, 0), at(1, 1)];
      if (!from || !to) return;
      // Rounded edges leave no seams between neighbours.
      const [x, y] = [Math.round(from.x), Math.round(from.y)];
      context.drawImage(source, x, y, Math.round(to.x) - x, Math.round(to.y) - y);
      return;
    }
    // A canvas cannot draw in perspective, but a small patch is nearly affine.
    const step = 1 / WARP_PATCHES;
    const side = source.width * step;
    for (let down = 0; down < 1; down += step) {
      for (let right = 0; right < 1; right += step) {
        const [o, a, b] = [at(right, down), at(right + step, down), at(right, down + step)];
        if (!o || !a || !b) continue;
        context.save();
        context.transform(a.x - o.x, a.y - o.y, b.x - o.x, b.y - o.y, o.x, o.y);
        context.drawImage(
          source,
          right * source.width,
          down * source.width,
          side,
          side,
          0,
          0,
          1,
          1,
        );
        context.restore();
      }
    }
  }

  /** Builds the path, lifting the pen over what the view cannot show. False if none is in sight. */
  #trace(points: readonly Point[]): boolean {
    const projected = points.map((point) => this.projection.toScreen(point));
    if (!this.#touchesScreen(projected)) return false;
    this.context.beginPath();
    let down = false;
    for (const at of projected) {
      if (at && down) this.context.lineTo(at.x, at.y);
      else if (at) this.context.moveTo(at.x, at.y);
      down = at !== null;
    }
    return true;
  }

  #touchesScreen(points: (Point | null)[]): boolean {
    const { width, height } = this.projection;
    return (
      points.some((at) => at && at.x > -OFFSCREEN_MARGIN_PX) &&
      points.some((at) => at && at.y > -OFFSCREEN_MARGIN_PX) &&
      points.some((at) => at && at.x < width + OFFSCREEN_MARGIN_PX) &&
      points.some((at) => at && at.y < height + OFFSCREEN_MARGIN_PX)
    );
  }

  #paint({ stroke, fill, width = 1.5, dash = [] }: Style): void {
    const { context } = this;
    if (fill) {
      context.fillStyle = fill;
      context.fill();
    }
    if (stroke) {
      context.strokeStyle = stroke;
      context.lineWidth = width;
      context.lineJoin = "bevel";
      context.setLineDash(dash);
      context.stroke();
    }
  }
}
