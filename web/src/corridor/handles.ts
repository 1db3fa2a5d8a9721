import { frontOf } from "../geometry/body";
import { bearing, leftOf, type Point, shifted } from "../geometry/plane";
import type { Corridor, VehicleProfile } from "../protocol";
import { moveBoundary, movePose, SIDES } from "./edits";
import { outlinesOf, signOf } from "./outline";

/** A point of the corridor that can be dragged. */
export interface Handle {
  /** Stays the same through edits, dropped segments included. */
  key: string;
  kind: "boundary" | "pose" | "heading";
  at: Point;
  /** The corridor with this handle dragged to a point. */
  draggedTo(point: Point): Corridor;
}

const known = new WeakMap<Corridor, Handle[]>();

/** In driving order: each segment's left and right boundary, then its end pose. */
export function handlesOf(corridor: Corridor, profile: VehicleProfile): Handle[] {
  const handles = known.get(corridor) ?? find(corridor, profile);
  known.set(corridor, handles);
  return handles;
}

function find(corridor: Corridor, profile: VehicleProfile): Handle[] {
  return outlinesOf(corridor, profile).flatMap(({ segment, spline }, index): Handle[] => {
    const name = `${corridor.id}/${corridor.dropped + index}`;
    const boundaries = SIDES.flatMap((side) =>
      segment[side].map((metres, point): Handle => {
        const foot = spline.at(point / (segment[side].length - 1));
        return {
          key: `${name}/${side}/${point}`,
          kind: "boundary",
          at: shifted(foot, 0, signOf(side) * metres),
          draggedTo: (to) =>
            moveBoundary(corridor, index, side, point, signOf(side) * leftOf(foot, to)),
        };
      }),
    );
    const { end } = segment;
    return [
      // A shared point is listed once, with the earlier segment.
      ...boundaries.filter(({ key }) => index === 0 || !key.endsWith("/0")),
      {
        key: `${name}/pose`,
        kind: "pose",
        at: end,
        draggedTo: ({ x, y }) => movePose(corridor, index, { x, y, yaw: end.yaw }),
      },
      {
        key: `${name}/heading`,
        kind: "heading",
        at: shifted(end, frontOf(profile)),
        draggedTo: (to) => movePose(corridor, index, { ...end, yaw: bearing(end, to) }),
      },
    ];
  });
}
