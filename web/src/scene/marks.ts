import type { Point } from "../geometry/plane";

/** Widths and dashes are screen pixels, so lines stay crisp at any zoom or depth. */
export interface Style {
  stroke?: string;
  fill?: string;
  width?: number;
  dash?: number[];
}

interface Dot {
  centre: Point;
  radiusPx: number;
}

/** On the screen. A null lifts the pen. */
export type Mark = { style: Style } & ({ lines: (Point | null)[][]; closed: boolean } | Dot);

/** Looks that change with time would otherwise pile up. */
const MAX_STAMPS = 200;
const DEFAULT_WIDTH_PX = 1.5;

function ink(context: CanvasRenderingContext2D, style: Style, weight: number): void {
  const { stroke, fill, width = DEFAULT_WIDTH_PX, dash = [] } = style;
  if (fill) {
    context.fillStyle = fill;
    context.fill();
  }
  if (stroke) {
    context.strokeStyle = stroke;
    context.lineWidth = width * weight;
    context.lineJoin = "bevel";
    context.setLineDash(dash);
    context.stroke();
  }
}

const stamps = new Map<string, HTMLCanvasElement>();

/** A dot's picture. Without a GPU, copying that takes a quarter of the time of drawing it. */
function stampOf(radiusPx: number, style: Style, weight: number): HTMLCanvasElement {
  const { stroke, fill, width = DEFAULT_WIDTH_PX, dash } = style;
  const key = `${devicePixelRatio} ${radiusPx} ${stroke} ${fill} ${width * weight} ${dash}`;
  const known = stamps.get(key);
  if (known) return known;
  const half = Math.ceil((radiusPx + (width * weight) / 2) * devicePixelRatio);
  const size = { width: 2 * half, height: 2 * half };
  const stamp = Object.assign(document.createElement("canvas"), size);
  const context = stamp.getContext("2d") as CanvasRenderingContext2D;
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, half, half);
  context.arc(0, 0, radiusPx, 0, 2 * Math.PI);
  ink(context, style, weight);
  if (stamps.size >= MAX_STAMPS) stamps.clear();
  stamps.set(key, stamp);
  return stamp;
}

/** `weight` is a factor on the width of its lines. */
export function paintMark(context: CanvasRenderingContext2D, mark: Mark, weight: number): void {
  if ("centre" in mark) {
    const stamp = stampOf(mark.radiusPx, mark.style, weight);
    const edge = (px: number) =>
      (Math.round(px * devicePixelRatio) - stamp.width / 2) / devicePixelRatio;
    const sizePx = stamp.width / devicePixelRatio;
    context.drawImage(stamp, edge(mark.centre.x), edge(mark.centre.y), sizePx, sizePx);
    return;
  }
  context.beginPath();
  for (const line of mark.lines) {
    let down = false;
    for (const at of line) {
      if (at && down) context.lineTo(at.x, at.y);
      else if (at) context.moveTo(at.x, at.y);
      down = at !== null;
    }
  }
  if (mark.closed) context.closePath();
  ink(context, mark.style, weight);
}
