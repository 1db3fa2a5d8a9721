import { afterEach, expect, test, vi } from "vitest";
import { type Point, shifted } from "../../geometry/plane";
import { TILE_CELLS } from "../../protocol";
import { CAR, pose } from "../../testing/samples";
import { ChaseView } from "../chaseView";
import { type Projection, TopDown } from "../projection";
import { drawGround, paintGround, samplingOf } from "./ground";
import type { Mosaic, Paving } from "./mosaic";
import { fillPolygon } from "./polygon";

const CELL_M = 0.15;
const TILE_M = TILE_CELLS * CELL_M;
const [BACKGROUND, ROAD, SOLID, HATCH, FREE, WALL] = [1, 2, 3, 4, 5, 0xff];
const FAR_AWAY = pose(691_000, -5_334_000, 2.5);

const mosaicOf = (tiles: Paving[], shapes: Point[][] = []): Mosaic => ({
  background: BACKGROUND,
  road: { word: ROAD, shapes },
  tileM: TILE_M,
  tiles,
  wall: { word: WALL, heightM: 1 },
  hatch: { word: HATCH, ground: SOLID },
});

/** Coloured by cells east and north of the world's origin. */
function tilesAround(at: Point, reach: number, colour: (east: number, north: number) => number) {
  const steps = Array.from({ length: 2 * reach + 1 }, (_, i) => i - reach);
  return steps.flatMap((across) =>
    steps.map((up): Paving => {
      const [column, row] = [Math.floor(at.x / TILE_M) + across, Math.floor(at.y / TILE_M) + up];
      const pixels = Int32Array.from({ length: TILE_CELLS ** 2 }, (_, i) =>
        colour(
          column * TILE_CELLS + (i % TILE_CELLS),
          (row + 1) * TILE_CELLS - 1 - Math.floor(i / TILE_CELLS),
        ),
      );
      return { column, row, pixels, walls: [] };
    }),
  );
}

const cellOf = ({ x, y }: Point) => [Math.floor(x / CELL_M), Math.floor(y / CELL_M)] as const;

/** Each painted pixel, with its middle on the screen. */
function painted(view: Projection, mosaic: Mosaic) {
  const sampling = samplingOf(view, mosaic);
  const { width, height, corner, blockPx } = sampling;
  const words = new Int32Array(width * height);
  paintGround({ words, width, height }, view, mosaic, sampling);
  const middleOf = (at: number) => ({
    x: corner.x + ((at % width) + 0.5) * blockPx,
    y: corner.y + (Math.floor(at / width) + 0.5) * blockPx,
  });
  return { ...sampling, words, middleOf };
}

const chase = (vehicle = FAR_AWAY, width = 400) =>
  new ChaseView().advance(width, 0.6 * width, vehicle, CAR, 0);

/** By the angle that the outline sweeps, which is odd in turns where even-odd fills. */
function inside(outline: Point[], { x, y }: Point): boolean {
  const swept = outline.reduce((sum, a, i) => {
    const b = outline[(i + 1) % outline.length];
    const cross = (a.x - x) * (b.y - y) - (a.y - y) * (b.x - x);
    return sum + Math.atan2(cross, (a.x - x) * (b.x - x) + (a.y - y) * (b.y - y));
  }, 0);
  return Math.round(swept / (2 * Math.PI)) % 2 !== 0;
}

afterEach(() => vi.unstubAllGlobals());

test("a polygon is filled exactly, even if it crosses itself or leaves the raster", () => {
  let seed = 1;
  const random = () => {
    seed = (seed * 48271) % 2147483647;
    return (seed / 2147483647) * 60 - 15;
  };
  for (let corners = 0; corners < 60; corners++) {
    const outline = Array.from({ length: corners % 12 }, () => ({ x: random(), y: random() }));
    const words = new Int32Array(30 * 20);
    fillPolygon({ words, width: 30, height: 20 }, outline, 1);
    const middle = (at: number) => ({ x: (at % 30) + 0.5, y: Math.floor(at / 30) + 0.5 });
    expect(words).toEqual(words.map((_, at) => Number(inside(outline, middle(at)))));
  }
});

test.each([
  ["from above", new TopDown(400, 240, FAR_AWAY, 13.7)],
  ["in the chase view", chase()],
])("%s, each pixel shows the cell under it, or else the road or the background", (_, view) => {
  // Whole tiles of one colour, empty ones and mixed ones.
  const colour = (east: number, north: number) =>
    [FREE, 0, (east + 2 * north) % 3 ? 0 : SOLID][Math.floor(east / TILE_CELLS) % 3];
  const lane = [shifted(FAR_AWAY, -50, 3), shifted(FAR_AWAY, 70, 9), shifted(FAR_AWAY, 5, -14)];
  const tiles = tilesAround(FAR_AWAY, 3, colour);
  const paved = new Set(tiles.map(({ column, row }) => `${column} ${row}`));
  const { words, middleOf } = painted(view, mosaicOf(tiles, [lane]));
  const expected = words.map((_, at) => {
    const ground = view.toGround(middleOf(at));
    if (!ground) return BACKGROUND;
    const known = paved.has(`${Math.floor(ground.x / TILE_M)} ${Math.floor(ground.y / TILE_M)}`);
    return (known && colour(...cellOf(ground))) || (inside(lane, ground) ? ROAD : BACKGROUND);
  });
  expect(new Set(expected)).toEqual(new Set([BACKGROUND, ROAD, SOLID, FREE]));
  // A middle that lies on a cell's border may be rounded either way.
  expect(words.filter((word, at) => word !== expected[at]).length).toBeLessThan(
    words.length / 2000,
  );
});

test.each([0.005, 1.5, 4, 14, 170])(
  "at %f pixels a metre, the map is covered and keeps an obstacle of one cell",
  (scale) => {
    const spot = shifted(FAR_AWAY, 1.3, 0.4);
    const isSpot = (east: number, north: number) => `${[east, north]}` === `${cellOf(spot)}`;
    const tiles = tilesAround(spot, 0, (east, north) => (isSpot(east, north) ? WALL : FREE));
    const view = new TopDown(1562, 925, FAR_AWAY, scale);
    const { words, middleOf, corner, width, height, blockPx } = painted(view, mosaicOf(tiles));
    expect(Math.max(corner.x, corner.y)).toBeLessThanOrEqual(0);
    expect(corner.x + width * blockPx).toBeGreaterThanOrEqual(1562);
    expect(corner.y + height * blockPx).toBeGreaterThanOrEqual(925);
    expect(words.length).toBeLessThan(900_000);
    const [shown, wanted] = [middleOf(words.indexOf(WALL)), view.toScreen(spot)];
    expect(Math.hypot(shown.x - wanted.x, shown.y - wanted.y)).toBeLessThan(blockPx);
  },
);

test("the chase view shows an obstacle of one cell in every frame as the vehicle nears it", () => {
  const spot = shifted(FAR_AWAY, 60, 2);
  const isSpot = (east: number, north: number) => `${[east, north]}` === `${cellOf(spot)}`;
  const mosaic = mosaicOf(tilesAround(spot, 0, (east, north) => (isSpot(east, north) ? WALL : 0)));
  for (let drivenM = 0; drivenM < 55; drivenM += 1.37) {
    const view = chase(shifted(FAR_AWAY, drivenM), 1562);
    const { words, middleOf } = painted(view, mosaic);
    const [top, foot] = [middleOf(words.indexOf(WALL)), view.toScreen(spot) as Point];
    const risePx = view.lens.fy / view.depthOf(spot);
    expect(Math.hypot(top.x - foot.x, top.y + risePx - foot.y)).toBeLessThan(10);
  }
});

test("the ground is painted again when a tile, the road or the view needs it, and only then", () => {
  const putImageData = vi.fn();
  vi.stubGlobal("document", { createElement: () => ({ getContext: () => ({ putImageData }) }) });
  vi.stubGlobal(
    "ImageData",
    class {
      data: Uint8ClampedArray;
      constructor(width: number, height: number) {
        this.data = new Uint8ClampedArray(4 * width * height);
      }
    },
  );
  const target = { drawImage: vi.fn() } as unknown as CanvasRenderingContext2D;
  let tiles = tilesAround(pose(0), 0, () => FREE);
  let shapes: Point[][] = [];
  let view: Projection = new TopDown(400, 240, pose(1, 1), 14);
  const paints = () => {
    putImageData.mockClear();
    drawGround(target, view, mosaicOf([...tiles], shapes));
    return putImageData.mock.calls.length;
  };
  expect(paints()).toBe(1);
  view = new TopDown(400, 240, pose(1.2, 1), 14);
  expect(paints()).toBe(0);
  const changes = [
    () => (tiles = tilesAround(pose(0), 0, () => WALL)),
    () => (tiles = []),
    () => (shapes = [[pose(0), pose(5), pose(5, 5)]]),
    () => (view = new TopDown(400, 240, pose(9, 1), 14)),
    () => (view = chase(pose(0))),
    () => (view = chase(pose(0.01))),
  ];
  for (const change of changes) {
    change();
    expect([paints(), paints()]).toEqual([1, 0]);
  }
});
