/** What a bare click means: which way to travel, and which way to face on arrival. */

import { angleBetween, bearing, distance, type Point, radians, wrapAngle } from "../geometry/plane";
import { nearestOn } from "../geometry/polyline";
import type { Pose, VehicleProfile } from "../protocol";
import { travel } from "./spline";

const STRAIGHT_BEHIND = radians(135);
const ROUTE_REACH_WHEELBASES = 2.5;
const ROUTE_AGREEMENT = radians(60);

export const liesBehind = (from: Pose, point: Point) =>
  angleBetween(from.yaw, bearing(from, point)) > STRAIGHT_BEHIND;

/** Along the mission's route where that is near and agrees; otherwise as on a circular arc. */
export function sensibleYaw(
  from: Pose,
  point: Point,
  reverse: boolean,
  route: Point[],
  profile: VehicleProfile,
): number {
  const chord = bearing(from, point);
  const onRoute = nearestOn(route, point);
  if (
    onRoute &&
    distance(onRoute, point) < ROUTE_REACH_WHEELBASES * profile.wheelbase_m &&
    angleBetween(travel(onRoute, reverse), chord) < ROUTE_AGREEMENT
  ) {
    return onRoute.yaw;
  }
  return wrapAngle(from.yaw + 2 * (chord - travel(from, reverse)));
}
