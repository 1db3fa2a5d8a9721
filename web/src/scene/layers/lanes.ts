import type { Point } from "../../geometry/plane";
import { type Lanes, unpackPoints } from "../../protocol";
import type { Layer } from "../layer";
import { palette } from "../palette";

const shapes = new WeakMap<Lanes, Point[][]>();

export function laneShapes(lanes: Lanes): Point[][] {
  const known =
    shapes.get(lanes) ??
    lanes.lanes.map(({ left, right }) => [
      ...unpackPoints(left),
      ...unpackPoints(right).toReversed(),
    ]);
  shapes.set(lanes, known);
  return known;
}

/** Under the grid, so that it shows where the map has road that the sensors have not seen. */
export const roadSurfaceLayer: Layer = {
  mapOnly: true,
  draw({ pen, picture: { lanes } }) {
    for (const shape of lanes ? laneShapes(lanes) : []) {
      pen.shape(shape, { fill: palette.unseenRoad });
    }
  },
};

export const lanesLayer: Layer = {
  mapOnly: true,
  legend: { title: "Lanes", entries: [{ label: "From the map", colour: "#66737f", mark: "line" }] },
  draw({ pen, picture }) {
    for (const { left, right } of picture.lanes?.lanes ?? []) {
      pen.line(unpackPoints(left), { stroke: palette.lane, width: 1 });
      pen.line(unpackPoints(right), { stroke: palette.lane, width: 1 });
    }
  },
};
