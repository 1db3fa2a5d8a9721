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

const edges = new WeakMap<Lanes, Point[][]>();

const inCentimetres = ({ x, y }: Point) => `${Math.round(100 * x)} ${Math.round(100 * y)}`;

/** An edge that two lanes share is listed once, whichever way they run. */
export function laneEdges(lanes: Lanes): Point[][] {
  const known = edges.get(lanes);
  if (known) return known;
  const distinct = new Map<string, Point[]>();
  for (const edge of lanes.lanes.flatMap(({ left, right }) => [left, right].map(unpackPoints))) {
    const places = edge.map(inCentimetres);
    if (!distinct.has(places.toReversed().join())) distinct.set(places.join(), edge);
  }
  edges.set(lanes, [...distinct.values()]);
  return laneEdges(lanes);
}

export const lanesLayer: Layer = {
  mapOnly: true,
  legend: { title: "Lanes", entries: [{ label: "From the map", colour: "#66737f", mark: "line" }] },
  draw({ pen, picture }) {
    if (picture.lanes) pen.lines(laneEdges(picture.lanes), { stroke: palette.lane, width: 1 });
  },
};
