import { clamp, distance, type Point } from "../geometry/plane";
import type { Whereabouts } from "../protocol";

const EQUATOR_M = 40_075_017;
const DEGREE = Math.PI / 180;
/** Mercator's projection has no poles. */
const MAX_LATITUDE_DEG = 85;
/** Pixels around the whole Earth: from all of it in sight, to about a pixel for 10 cm. */
const SCALES = { least: 300, fitted: 4e7, most: 4e8 };
/** Room for the markers' names, the scale bar and the buttons. */
const FIT_MARGIN_PX = { x: 96, y: 60 };
const MIN_GRID_PX = 130;

type Place = Pick<Whereabouts, "latitude_deg" | "longitude_deg">;

export interface Size {
  width: number;
  height: number;
}

/** In turns of the Earth, east and south of where the equator meets the prime meridian. */
function mercator({ latitude_deg, longitude_deg }: Place): Point {
  const latitude = clamp(latitude_deg, -MAX_LATITUDE_DEG, MAX_LATITUDE_DEG) * DEGREE;
  return { x: longitude_deg / 360, y: -Math.asinh(Math.tan(latitude)) / (2 * Math.PI) };
}

const latitudeAt = (y: number) => Math.atan(Math.sinh(-2 * Math.PI * y)) / DEGREE;
const wrapped = (turns: number) => turns - Math.round(turns);

/** A north-up view of the Earth. */
export class Chart {
  constructor(
    readonly size: Size,
    readonly centre: Point,
    readonly scale: number,
  ) {}

  /** Shows all the places, across the date line if that is the shorter way round. */
  static around(places: Place[], size: Size): Chart {
    const points = places.map(mercator);
    const xs = points.map(({ x }) => x).sort((a, b) => a - b);
    const ys = points.map(({ y }) => y);
    const gaps = xs.map((x, i) => ({ x, gap: x - (xs[i - 1] ?? (xs.at(-1) ?? x) - 1) }));
    const { x: west = 0, gap = 1 } = gaps.toSorted((a, b) => b.gap - a.gap)[0] ?? {};
    const [north, south] = ys.length ? [Math.min(...ys), Math.max(...ys)] : [0, 0];
    const room = (pixels: number, margin: number) => Math.max(pixels - 2 * margin, 1);
    const scale = Math.min(
      room(size.width, FIT_MARGIN_PX.x) / Math.max(1 - gap, 0),
      room(size.height, FIT_MARGIN_PX.y) / (south - north),
    );
    const centre = { x: west + (1 - gap) / 2, y: (north + south) / 2 };
    return new Chart(size, centre, clamp(scale, SCALES.least, SCALES.fitted));
  }

  get pixelsPerMetre(): number {
    return this.scale / (EQUATOR_M * Math.cos(latitudeAt(this.centre.y) * DEGREE));
  }

  toScreen(place: Place): Point {
    const { x, y } = mercator(place);
    return {
      x: this.size.width / 2 + wrapped(x - this.centre.x) * this.scale,
      y: this.size.height / 2 + (y - this.centre.y) * this.scale,
    };
  }

  shows(place: Place): boolean {
    const { x, y } = this.toScreen(place);
    return x >= 0 && y >= 0 && x <= this.size.width && y <= this.size.height;
  }

  resized(size: Size): Chart {
    return new Chart(size, this.centre, this.scale);
  }

  panned(right: number, down: number): Chart {
    const { centre, scale } = this;
    const y = clamp(centre.y - down / scale, -0.5, 0.5);
    return new Chart(this.size, { x: centre.x - right / scale, y }, scale);
  }

  /** What is under `anchor` stays there. */
  zoomed(factor: number, anchor?: Point): Chart {
    const right = anchor ? anchor.x - this.size.width / 2 : 0;
    const down = anchor ? anchor.y - this.size.height / 2 : 0;
    const scale = clamp(this.scale * factor, SCALES.least, SCALES.most);
    return new Chart(this.size, this.panned(-right, -down).centre, scale).panned(right, down);
  }

  /** Meridians and parallels at round numbers of degrees, by where they cross the screen. */
  graticule(): Record<"meridians" | "parallels", { at: number; label: string }[]> {
    const { size, centre, scale } = this;
    const leastDeg = (MIN_GRID_PX / scale) * 360;
    const decade = 10 ** Math.floor(Math.log10(leastDeg));
    const step = Math.min(decade * ([1, 2, 5].find((k) => k * decade >= leastDeg) ?? 10), 60);
    const digits = Math.max(0, Math.ceil(-Math.log10(step) - 1e-9));
    const multiples = (from: number, to: number) => {
      const first = Math.ceil(from / step);
      return Array.from(
        { length: Math.floor(to / step) - first + 1 },
        (_, i) => (first + i) * step,
      );
    };
    const label = (degrees: number, [ahead, behind]: string) =>
      `${Math.abs(degrees).toFixed(digits)}° ${degrees < 0 ? behind : ahead}`;
    const [across, down] = [size.width / 2 / scale, size.height / 2 / scale];
    const limited = (y: number) => clamp(latitudeAt(y), -MAX_LATITUDE_DEG, MAX_LATITUDE_DEG);
    return {
      meridians: multiples((centre.x - across) * 360, (centre.x + across) * 360).map((degrees) => ({
        at: size.width / 2 + (degrees / 360 - centre.x) * scale,
        label: label(wrapped(degrees / 360) * 360, "EW"),
      })),
      parallels: multiples(limited(centre.y + down), limited(centre.y - down)).map((degrees) => ({
        at: this.toScreen({ latitude_deg: degrees, longitude_deg: 0 }).y,
        label: label(degrees, "NS"),
      })),
    };
  }
}

/** Gathers what would overlap. Each group stands at its first, so list what matters most first. */
export function gather<T extends { at: Point }>(items: T[], reachPx: number): [T, ...T[]][] {
  const groups: [T, ...T[]][] = [];
  for (const item of items) {
    const near = groups.find(([first]) => distance(first.at, item.at) < reachPx);
    if (near) near.push(item);
    else groups.push([item]);
  }
  return groups;
}
