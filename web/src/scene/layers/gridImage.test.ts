import { zlibSync } from "fflate";
import { expect, test } from "vitest";
import { FREE, OCCUPIED, TILE_CELLS, UNKNOWN } from "../../protocol";
import { type Tile, TileStore } from "../../station/tileStore";
import { paintTile, roadMask, WORDS } from "./gridImage";

const LAST = TILE_CELLS - 1;

/** The middle one of five tiles, as words by cells east and north. */
function painted(middle: number, around: number, road: Uint8Array | null) {
  const tiles = new TileStore();
  for (const [column, row] of [
    [0, 0],
    [-1, 0],
    [1, 0],
    [0, -1],
    [0, 1],
  ]) {
    const cells = zlibSync(new Uint8Array(TILE_CELLS ** 2).fill(column || row ? around : middle));
    tiles.put({ type: "grid_tile", stamp: 0, column, row, resolution_m: 0.1, cells });
  }
  const pixels = new Int32Array(TILE_CELLS ** 2);
  paintTile(pixels, tiles.at(0, 0) as Tile, tiles, road);
  return (x: number, y: number) => pixels[(LAST - y) * TILE_CELLS + x];
}

test("solid ground shows its edge against free space in each neighbouring tile", () => {
  const at = painted(OCCUPIED, FREE, null);
  expect([at(0, 9), at(LAST, 9), at(9, 0), at(9, LAST)]).toEqual(Array(4).fill(WORDS.obstacle));
  expect([at(1, 10), at(10, LAST - 1)]).toEqual([WORDS.occupied, WORDS.occupied]);
});

test("on the road, an obstacle's shade fades over four unseen cells", () => {
  const southernHalf = new Uint8Array(TILE_CELLS ** 2).fill(1, 0, TILE_CELLS ** 2 / 2);
  const at = painted(UNKNOWN, OCCUPIED, southernHalf);
  const reds = (cell: (depth: number) => number) => [0, 1, 2, 3, 4].map((i) => cell(i) & 0xff);
  expect(reds((depth) => at(LAST - depth, 20))).toEqual([159, 103, 72, 47, 0]);
  expect(reds((depth) => at(20, depth))).toEqual([159, 103, 72, 47, 0]);
  expect(at(20, LAST)).toBe(0);
});

test("a cell is on the road if it lies two cells or more within a lane", () => {
  const tile = { corner: { x: 6.4, y: -6.4 }, sizeM: 6.4 } as Tile;
  const lane = [-50, 50, 50, -50].map((x, i) => ({ x, y: i < 2 ? -5.4 : -3.4 }));
  const mask = roadMask(tile, [lane]);
  expect(mask).toEqual(mask.map((_, at) => Number(at >= 12 * TILE_CELLS && at < 28 * TILE_CELLS)));
});
