import { bearing, mixPoints, type Point, shifted } from "../geometry/plane";
import type { Box } from "./box";
import { boxAround } from "./box";
import { clipLine, clipShape } from "./clip";
import { drawGround } from "./ground/ground";
import type { Mosaic } from "./ground/mosaic";
import { type Mark, paintMark, type Style } from "./marks";
import { Perspective } from "./perspective";
import type { Projection } from "./projection";
import type { Tag, TagLayout } from "./tags";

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
    this.lines([points], style);
  }

  /** In one stroke, which is quicker than one for each. */
  lines(lines: readonly (readonly Point[])[], style: Style): void {
    const stretches = lines.flatMap((line) => clipLine(line, this.projection.bounds ?? []));
    this.#trace(stretches, false, style);
  }

  shape(points: readonly Point[], style: Style): void {
    this.#trace([clipShape(points, this.projection.bounds ?? [])], true, style);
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
    for (const mark of this.#held) paintMark(this.context, mark, this.weights.line);
  }

  /** Tags are drawn last, so that no layer covers another's words, and clear of `panels`. */
  finish(layout: TagLayout, panels: Box[]): void {
    layout.draw(this.context, this.#tags, [...panels, ...this.#keptClear], this.projection);
  }

  /** Whether any of a square on the ground may be on the screen. */
  sees(corner: Point, sizeM: number): boolean {
    const far = { x: corner.x + sizeM, y: corner.y + sizeM };
    const corners = [corner, { x: far.x, y: corner.y }, far, { x: corner.x, y: far.y }];
    return (
      this.projection.bounds?.every((bound) => corners.some((at) => bound(at) >= 0)) ??
      this.#touchesScreen(corners.map((at) => this.projection.toScreen(at)))
    );
  }

  /** Covers the whole pane, so it comes first. */
  pave(mosaic: Mosaic): void {
    let boxes: Box[] | undefined;
    this.#obstacles = () => {
      boxes ??= mosaic.tiles
        .flatMap(({ walls }) => walls)
        .flatMap((wall) => this.#standing(wall, mosaic.wall.heightM));
      return boxes;
    };
    drawGround(this.context, this.projection, mosaic);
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

  #trace(ground: (readonly Point[])[], closed: boolean, style: Style): void {
    const lines = ground
      .map((line) => line.map((point) => this.projection.toScreen(point)))
      .filter((line) => this.#touchesScreen(line));
    if (lines.length) this.#add({ lines, closed, style });
  }

  #add(mark: Mark): void {
    if (this.overPicture) this.#held.push(mark);
    else paintMark(this.context, mark, this.weights.line);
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
}
