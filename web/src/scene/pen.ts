import { bearing, mixPoints, type Point, shifted } from "../geometry/plane";
import type { Box } from "./box";
import { boxAround } from "./box";
import { clipLine, clipShape } from "./clip";
import { Perspective } from "./perspective";
import type { Projection } from "./projection";
import { drawRelief, type Mosaic } from "./relief";
import type { Tag, TagLayout } from "./tags";

/** Widths and dashes are screen pixels, so lines stay crisp at any zoom or depth. */
interface Style {
  stroke?: string;
  fill?: string;
  width?: number;
  dash?: number[];
}

/** On the screen. A null lifts the pen. */
type Mark = { style: Style } & (
  | { points: (Point | null)[]; closed: boolean }
  | { centre: Point; radiusPx: number }
);

/** One tile of a mosaic, with outlines around what stands on it. */
export interface Paving {
  canvas: HTMLCanvasElement;
  corner: Point;
  walls: Point[][];
}

/** Clear of the buttons and the toolbar that float over the scene. */
const SIGNPOST_INSET_PX = { x: 140, y: 84 };
/** Clockwise from the right, as screen angles run. */
const COMPASS = "→↘↓↙←↖↑↗";
const RIM_POINTS = 24;
const OFFSCREEN_MARGIN_PX = 20;
/** Over a camera's picture tags go this far down the screen, above what stands on the road. */
const SKY = 0.14;

/** Draws things on the ground through a projection. Layers use nothing else. */
export class Pen {
  readonly #held: Mark[] = [];
  readonly #tags: Tag[] = [];
  readonly #keptClear: Box[] = [];
  #obstacles = (): Box[] => [];

  constructor(
    private readonly context: CanvasRenderingContext2D,
    private readonly projection: Projection,
    /** Factors on dots and on lines: less in a small pane, and more over a busy picture. */
    private readonly weights = { dot: 1, line: 1 },
    /** Then nothing is painted before `paintHeld`. */
    private readonly overPicture = false,
  ) {}

  line(points: readonly Point[], style: Style): void {
    for (const stretch of clipLine(points, this.projection.bounds ?? [])) {
      this.#trace(stretch, false, style);
    }
  }

  shape(points: readonly Point[], style: Style): void {
    this.#trace(clipShape(points, this.projection.bounds ?? []), true, style);
  }

  dot(point: Point, radiusPx: number, style: Style): void {
    const at = this.projection.toScreen(point);
    if (!at || !this.#touchesScreen([at])) return;
    this.#add({ centre: at, radiusPx: radiusPx * this.weights.dot, style });
  }

  /** A dot from above. In perspective it lies on the ground, or it would hide what stands before it. */
  disc(point: Point, radius: { px: number; m: number }, style: Style): void {
    if (this.projection.northUp) {
      this.dot(point, radius.px, style);
      return;
    }
    const rim = (step: number) =>
      shifted({ ...point, yaw: (2 * Math.PI * step) / RIM_POINTS }, radius.m);
    this.shape(
      Array.from({ length: RIM_POINTS }, (_, step) => rim(step)),
      style,
    );
  }

  /** A tag above a point, or below it for a negative lift. A pointer over it reports its `id`. */
  label(point: Point, text: string, colour: string, liftPx = 26, id?: number): void {
    const subject = this.projection.toScreen(point);
    if (!subject || !this.#touchesScreen([subject])) return;
    const { height } = this.projection;
    const nearby = liftPx < 0 && subject.y > height / 2;
    const y = this.overPicture && !nearby ? SKY * height : subject.y - liftPx;
    // Choosing a path takes a sight of what it goes round. Other tags would hop as things pass.
    const shuns = id === undefined ? [] : this.#obstacles();
    this.#tags.push({ at: { x: subject.x, y }, subject, text, colour, id, shuns });
  }

  /** No tag will cover this shape. */
  keepClear(points: Point[]): void {
    this.#keptClear.push(...this.#standing(points, 0));
  }

  /** A tag at the map's edge that points to something beyond it. */
  signpost(point: Point, text: string, colour: string, id?: number): void {
    const at = this.projection.toScreen(point);
    if (!at || !this.projection.northUp || this.#touchesScreen([at])) return;
    const { width, height } = this.projection;
    const centre = { x: width / 2, y: height / 2 };
    const share = Math.min(
      (centre.x - SIGNPOST_INSET_PX.x) / Math.abs(at.x - centre.x),
      (centre.y - SIGNPOST_INSET_PX.y) / Math.abs(at.y - centre.y),
    );
    const arrow = COMPASS.at(Math.round((4 * bearing(centre, at)) / Math.PI));
    this.#tags.push({ at: mixPoints(centre, at, share), text: `${text} ${arrow}`, colour, id });
  }

  /** All that is to go over the picture, as plain data. Equal sketches paint the same pixels. */
  get sketch(): unknown {
    return [this.#held, this.#tags, this.#keptClear];
  }

  paintHeld(): void {
    for (const mark of this.#held) this.#paint(mark);
  }

  /** Tags are drawn last, so that no layer covers another's words, and clear of `panels`. */
  finish(layout: TagLayout, panels: Box[]): void {
    layout.draw(this.context, this.#tags, [...panels, ...this.#keptClear], this.projection);
  }

  /** Whether any of a square on the ground may be on the screen. */
  sees(corner: Point, sizeM: number): boolean {
    const corners = [0, sizeM].flatMap((east) =>
      [0, sizeM].map((north) => ({ x: corner.x + east, y: corner.y + north })),
    );
    return (
      this.projection.bounds?.every((bound) => corners.some((at) => bound(at) >= 0)) ??
      this.#touchesScreen(corners.map((at) => this.projection.toScreen(at)))
    );
  }

  /** Paves the ground. A flat map copies `images` instead, which is the same and far cheaper. */
  pave(mosaic: Mosaic, images: Paving[]): void {
    const { context, projection } = this;
    let boxes: Box[] | undefined;
    this.#obstacles = () => {
      boxes ??= images
        .flatMap(({ walls }) => walls)
        .flatMap((wall) => this.#standing(wall, mosaic.wall.heightM));
      return boxes;
    };
    if (projection instanceof Perspective) {
      drawRelief(context, projection, mosaic);
      return;
    }
    for (const { canvas, corner } of images) {
      const from = projection.toScreen({ x: corner.x, y: corner.y + mosaic.tileM });
      const to = projection.toScreen({ x: corner.x + mosaic.tileM, y: corner.y });
      if (!from || !to) continue;
      // Shrunk without smoothing, the hatching would turn into a chequer.
      context.imageSmoothingEnabled = to.x - from.x < canvas.width;
      // Rounded edges leave no seams between neighbours.
      const [x, y] = [Math.round(from.x), Math.round(from.y)];
      context.drawImage(canvas, x, y, Math.round(to.x) - x, Math.round(to.y) - y);
    }
  }

  /** The part of the screen that something of this height takes. None if it is behind the eye. */
  #standing(outline: Point[], heightM: number): Box[] {
    const { projection } = this;
    const corners = outline.map((point) => projection.toScreen(point));
    if (!outline[0] || !corners.every((corner) => corner !== null)) return [];
    const box = boxAround(corners);
    if (projection instanceof Perspective) {
      box.top -= (heightM * projection.lens.fy) / projection.depthOf(outline[0]);
    }
    return [box];
  }

  #trace(ground: readonly Point[], closed: boolean, style: Style): void {
    const points = ground.map((point) => this.projection.toScreen(point));
    if (this.#touchesScreen(points)) this.#add({ points, closed, style });
  }

  #add(mark: Mark): void {
    if (this.overPicture) this.#held.push(mark);
    else this.#paint(mark);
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

  #paint(mark: Mark): void {
    const { context } = this;
    const { stroke, fill, width = 1.5, dash = [] } = mark.style;
    context.beginPath();
    if ("centre" in mark) {
      context.arc(mark.centre.x, mark.centre.y, mark.radiusPx, 0, 2 * Math.PI);
    } else {
      let down = false;
      for (const at of mark.points) {
        if (at && down) context.lineTo(at.x, at.y);
        else if (at) context.moveTo(at.x, at.y);
        down = at !== null;
      }
      if (mark.closed) context.closePath();
    }
    if (fill) {
      context.fillStyle = fill;
      context.fill();
    }
    if (stroke) {
      context.strokeStyle = stroke;
      context.lineWidth = width * this.weights.line;
      context.lineJoin = "bevel";
      context.setLineDash(dash);
      context.stroke();
    }
  }
}
