import type { Point } from "../geometry/plane";

/** Linear in the point, and negative outside. */
export type HalfPlane = (ground: Point) => number;

/** How the ground maps to the screen. Screen points are CSS pixels from the canvas's top left. */
export interface Projection {
  readonly width: number;
  readonly height: number;
  /** Null for a point that the view cannot show, such as one behind a camera. */
  toScreen(ground: Point): Point | null;
  /** Null where the screen shows no ground, such as above a horizon. */
  toGround(screen: Point): Point | null;
  /** Set when the view is a plain north-up map, which lets images be copied without warping. */
  readonly northUp?: boolean;
  /** In perspective, the ground in view. Shapes are cut to it before they are projected. */
  readonly bounds?: HalfPlane[];
}

/**
 * A north-up map. Points are projected here in float64, because a canvas's own transform is
 * float32 and would lose decimetres at UTM coordinates.
 */
export class TopDown implements Projection {
  readonly northUp = true;
  /** Where the world's origin falls. Whole pixels keep the grid from shimmering as it slides. */
  readonly origin: Point;

  constructor(
    readonly width: number,
    readonly height: number,
    centre: Point,
    readonly pixelsPerMetre: number,
  ) {
    this.origin = {
      x: Math.round(width / 2 - centre.x * pixelsPerMetre),
      y: Math.round(height / 2 + centre.y * pixelsPerMetre),
    };
  }

  toScreen({ x, y }: Point): Point {
    const { origin, pixelsPerMetre } = this;
    return { x: origin.x + x * pixelsPerMetre, y: origin.y - y * pixelsPerMetre };
  }

  toGround({ x, y }: Point): Point {
    const { origin, pixelsPerMetre } = this;
    return { x: (x - origin.x) / pixelsPerMetre, y: (origin.y - y) / pixelsPerMetre };
  }
}
