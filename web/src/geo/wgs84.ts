import type { Anchor } from "../protocol";

const RADIUS_M = 6378137;
const FLATTENING = 1 / 298.257223563;
const ECCENTRICITY_2 = FLATTENING * (2 - FLATTENING);
const DEGREE = Math.PI / 180;

export interface Place {
  latitudeDeg: number;
  longitudeDeg: number;
}

const normalRadius = (latitude: number) =>
  RADIUS_M / Math.sqrt(1 - ECCENTRICITY_2 * Math.sin(latitude) ** 2);

/** Goes from the plane that touches the ellipsoid at the anchor through Earth-centred axes. */
export function placeOf(anchor: Anchor, { x, y }: { x: number; y: number }): Place {
  const [dx, dy] = [(x - anchor.x) / anchor.scale, (y - anchor.y) / anchor.scale];
  const [cos, sin] = [Math.cos(anchor.convergence_rad), Math.sin(anchor.convergence_rad)];
  const [east, north] = [dx * cos + dy * sin, dy * cos - dx * sin];

  const origin = anchor.latitude_deg * DEGREE;
  const outward = normalRadius(origin) * Math.cos(origin) - north * Math.sin(origin);
  const polar =
    normalRadius(origin) * (1 - ECCENTRICITY_2) * Math.sin(origin) + north * Math.cos(origin);
  const fromAxis = Math.hypot(outward, east);
  // Exact for a point on the ellipsoid, and one step mends what the plane has risen above it.
  const onSurface = Math.atan2(polar, (1 - ECCENTRICITY_2) * fromAxis);
  const lift = ECCENTRICITY_2 * normalRadius(onSurface) * Math.sin(onSurface);
  const longitudeDeg = anchor.longitude_deg + Math.atan2(east, outward) / DEGREE;
  return {
    latitudeDeg: Math.atan2(polar + lift, fromAxis) / DEGREE,
    longitudeDeg: ((longitudeDeg + 540) % 360) - 180,
  };
}

/** Clockwise from true north, from 0 to 359. */
export function headingDeg(anchor: Anchor, yaw: number): number {
  const degrees = Math.round(90 + (anchor.convergence_rad - yaw) / DEGREE);
  return ((degrees % 360) + 360) % 360;
}

export function formatPlace({ latitudeDeg, longitudeDeg }: Place, digits: number): string {
  const part = (degrees: number, positive: string, negative: string) =>
    `${Math.abs(degrees).toFixed(digits)}°\u00a0${degrees < 0 ? negative : positive}`;
  return `${part(latitudeDeg, "N", "S")}, ${part(longitudeDeg, "E", "W")}`;
}
