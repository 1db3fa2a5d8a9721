import { zlibSync } from "fflate";
import { expect, test } from "vitest";
import { FREE, type GridTile, OCCUPIED, TILE_CELLS, UNKNOWN } from "../protocol";
import { MAX_TILES, TileStore } from "./tileStore";

const packed = (cell: number) => zlibSync(new Uint8Array(TILE_CELLS ** 2).fill(cell));
const free = packed(FREE);
const tile = (column: number, cells = free): GridTile => ({
  type: "grid_tile",
  resolution_m: 0.25,
  column,
  row: -2,
  cells,
});

test("a tile replaces its predecessor, and has its neighbours repainted", () => {
  const store = new TileStore();
  store.put(tile(3));
  store.put(tile(4));
  const revision = store.at(4, -2)?.revision ?? 0;
  store.put(tile(3, packed(OCCUPIED)));
  expect(store.at(3, -2)?.corner).toEqual({ x: 48, y: -32 });
  const cells = [47.9, 48, 63.9, 64].map((x) => store.cellAt({ x, y: -20 }));
  expect(cells).toEqual([UNKNOWN, OCCUPIED, OCCUPIED, FREE]);
  expect(store.at(4, -2)?.revision).toBeGreaterThan(revision);
});

test("a long drive forgets what is farthest behind", () => {
  const store = new TileStore();
  for (let column = 0; column < MAX_TILES + 10; column++) store.put(tile(column));
  expect([...store.all()]).toHaveLength(MAX_TILES);
  expect([store.at(9, -2)?.column, store.at(10, -2)?.column]).toEqual([undefined, 10]);
});
