import type { Point } from "../../geometry/plane";
import { TILE_CELLS } from "../../protocol";
import type { Perspective } from "../perspective";
import { type Digest, digestOf } from "./digest";
import type { Mosaic, Raster, Sampling } from "./mosaic";

/** A larger screen gets a coarser picture, so that a frame's cost is bounded. */
const MAX_PIXELS = 200_000;
const CELL_BITS = Math.log2(TILE_CELLS);
const CELL_MASK = TILE_CELLS - 1;
/** Places in a tile are whole numbers with this many bits below the cell: several times quicker. */
const FRACTION_BITS = 20;
/** Tiles farther from the eye than this many are not shown, so that a tile's key is one integer. */
const REACH_TILES = 2 ** 13;

const darker = (word: number) => ((word >>> 1) & 0x7f7f7f) | 0xff000000;
const keyOf = (column: number, row: number) => column * 2 * REACH_TILES + row;
const fixed = (cells: number) => (cells * 2 ** FRACTION_BITS) | 0;

/** How many steps from this cell coordinate stay inside its tile; at least one. */
function stepsInTile(cell: number, step: number): number {
  if (step === 0) return Number.POSITIVE_INFINITY;
  return Math.max(
    1,
    step > 0 ? Math.ceil((TILE_CELLS - cell) / step) : Math.floor(cell / -step) + 1,
  );
}

/** Tiles by their place from the eye's, which keeps numbers small at any coordinates. */
function tilesAround({ eye }: Perspective, mosaic: Mosaic) {
  const { tiles, tileM } = mosaic;
  const [column0, row0] = [Math.floor(eye.x / tileM), Math.floor(eye.y / tileM)];
  const byKey = new Map<number, Digest>();
  let reach = 0;
  for (const tile of tiles) {
    const { column, row } = tile;
    const away = Math.hypot(column - column0, row - row0) + 2;
    if (away >= REACH_TILES) continue;
    byKey.set(keyOf(column - column0, row - row0), digestOf(tile, mosaic));
    reach = Math.max(reach, away);
  }
  return { column0, row0, byKey, reachCells: reach * TILE_CELLS };
}

/** Pixels of one row that show one tile. `risePx` is how high its walls stand. */
interface Run {
  first: number;
  end: number;
  risePx: number;
  east: number;
  north: number;
  stepEast: number;
  stepNorth: number;
}

/** One pixel's width of a wall. */
function raise({ words, width }: Raster, foot: number, risePx: number, wall: number): void {
  for (let up = 0; up < risePx; up++) {
    if (words[foot - up * width] !== wall) words[foot - up * width] = darker(wall);
  }
  words[foot - risePx * width] = wall;
}

function paintRun(raster: Raster, pixels: Int32Array, run: Run, wall: number): void {
  const { words } = raster;
  const { first, end, risePx, stepEast, stepNorth } = run;
  let { east, north } = run;
  for (let at = first; at < end; at++) {
    const row = (~north >> FRACTION_BITS) & CELL_MASK;
    const word = pixels[(row << CELL_BITS) | ((east >> FRACTION_BITS) & CELL_MASK)] as number;
    east = (east + stepEast) | 0;
    north = (north + stepNorth) | 0;
    if (word === wall) {
      raise(raster, at, risePx, wall);
    } else if (word) {
      words[at] = word;
    }
  }
}

const wallPx = (view: Perspective, { wall }: Mosaic, foot: Point) =>
  (wall.heightM * view.lens.fy) / view.depthOf(foot);

/** Far off, a thin obstacle can lie between two rows or columns, and would flicker. */
function paintRims(raster: Raster, view: Perspective, mosaic: Mosaic, blockPx: number): void {
  const cellM = mosaic.tileM / TILE_CELLS;
  for (const tile of mosaic.tiles) {
    for (const cell of digestOf(tile, mosaic).rim) {
      const foot = {
        x: tile.column * mosaic.tileM + ((cell & CELL_MASK) + 0.5) * cellM,
        y: (tile.row + 1) * mosaic.tileM - ((cell >> CELL_BITS) + 0.5) * cellM,
      };
      const at = view.toScreen(foot);
      if (!at) continue;
      const [x, y] = [Math.floor(at.x / blockPx), Math.floor(at.y / blockPx)];
      if (x < 0 || y < 0 || x >= raster.width || y >= raster.height) continue;
      const risePx = Math.min(y, Math.round(wallPx(view, mosaic, foot) / blockPx));
      raise(raster, (y * raster.width + x) | 0, risePx | 0, mosaic.wall.word);
    }
  }
}

/** Without roll a row of pixels is a straight, evenly spaced line on the ground. */
function paintRelief(raster: Raster, view: Perspective, mosaic: Mosaic, blockPx: number): void {
  const { width, height } = raster;
  const cellsPerM = TILE_CELLS / mosaic.tileM;
  const { column0, row0, byKey, reachCells } = tilesAround(view, mosaic);
  // A wall rises over the rows before its own, so those are painted first.
  for (let y = 0; y < height; y++) {
    const from = view.toGround({ x: 0.5 * blockPx, y: (y + 0.5) * blockPx });
    const next = view.toGround({ x: 1.5 * blockPx, y: (y + 0.5) * blockPx });
    if (!from || !next) continue;
    const [stepEast, stepNorth] = [(next.x - from.x) * cellsPerM, (next.y - from.y) * cellsPerM];
    const firstEast = from.x * cellsPerM - column0 * TILE_CELLS;
    const firstNorth = from.y * cellsPerM - row0 * TILE_CELLS;
    const across =
      (firstEast * stepNorth - firstNorth * stepEast) / Math.hypot(stepEast, stepNorth);
    if (Math.abs(across) > reachCells) continue;
    const risePx = Math.min(y, Math.round(wallPx(view, mosaic, from) / blockPx)) | 0;
    for (let x = 0; x < width; ) {
      const [atEast, atNorth] = [firstEast + x * stepEast, firstNorth + x * stepNorth];
      const [column, row] = [Math.floor(atEast / TILE_CELLS), Math.floor(atNorth / TILE_CELLS)];
      const [east, north] = [atEast - column * TILE_CELLS, atNorth - row * TILE_CELLS];
      const steps = Math.min(width - x, stepsInTile(east, stepEast), stepsInTile(north, stepNorth));
      const tile = Math.abs(row) < REACH_TILES && byKey.get(keyOf(column, row));
      const first = y * width + x;
      if (tile && tile.plain !== null) {
        if (tile.plain) raster.words.fill(tile.plain, first, first + steps);
      } else if (tile) {
        const run = {
          first,
          end: (first + steps) | 0,
          risePx,
          east: fixed(east),
          north: fixed(north),
          stepEast: fixed(stepEast),
          stepNorth: fixed(stepNorth),
        };
        paintRun(raster, tile.pixels, run, mosaic.wall.word);
      }
      x = (x + steps) | 0;
    }
  }
}

/** A canvas cannot draw an image in perspective, so each pixel looks up its cell. */
export function reliefSampling(view: Perspective, mosaic: Mosaic): Sampling {
  const blockPx = Math.ceil(Math.sqrt((view.width * view.height) / MAX_PIXELS));
  return {
    width: Math.ceil(view.width / blockPx),
    height: Math.ceil(view.height / blockPx),
    corner: { x: 0, y: 0 },
    blockPx,
    key: JSON.stringify([view.eye, view.lens]),
    paintTiles(raster) {
      paintRelief(raster, view, mosaic, blockPx);
      paintRims(raster, view, mosaic, blockPx);
    },
  };
}
