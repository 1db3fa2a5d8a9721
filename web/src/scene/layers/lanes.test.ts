import { expect, test } from "vitest";
import type { Lanes } from "../../protocol";
import { laneEdges } from "./lanes";

const line = (...offsets: number[]) => ({
  x: 0,
  y: 0,
  offsets: new Uint8Array(Float32Array.from(offsets).buffer),
});

test("lanes draw an edge that they share once, and edges with the same ends each", () => {
  const lanes = [
    { left: line(0, 0, 9, 0), right: line(0, -3, 9, -3) },
    { left: line(9, 0, 0, 0), right: line(9, 3, 0, 3) },
    { left: line(0, -3, 9, -3), right: line(0, -3, 4, -7, 9, -3) },
  ];
  const edges = laneEdges({ type: "lanes", lanes } as Lanes);
  expect(edges.map((edge) => edge[1]?.y)).toEqual([0, -3, 3, -7]);
});
