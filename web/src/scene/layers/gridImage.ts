import type { Point } from "../../geometry/plane";
import { FREE, OCCUPIED, TILE_CELLS, UNKNOWN } from "../../protocol";
import type { Tile, TileStore } from "../../station/tileStore";
import { palette } from "../palette";

/** Kerbs spill this many cells over a lane's edge without being obstacles on it. */
const KERB_CELLS = 2;
const MASK_CELLS = TILE_CELLS + 2 * KERB_CELLS;

/** As a little-endian RGBA word. */
function word(colour: string, alpha = 255): number {
  const rgb = Number.parseInt(colour.slice(1), 16);
  return (alpha << 24) | ((rgb & 0xff) << 16) | (rgb & 0xff00) | (rgb >> 16);
}

export const WORDS = {
  free: word(palette.free),
  occupied: word(palette.occupied),
  hatch: word(palette.hatch),
  edge: word(palette.edge),
  obstacle: word(palette.obstacle),
};

const SHADES = [150, 90, 55, 28].map((alpha) => word(palette.obstacle, alpha));
const TRANSPARENT = 0;

let maskContext: CanvasRenderingContext2D | null = null;

/** Which cells of a tile and of its margin lie on a lane: 1 or 0, rows from south to north. */
export function roadMask(tile: Tile, lanes: Point[][]): Uint8Array {
  maskContext ??= Object.assign(document.createElement("canvas"), {
    width: MASK_CELLS,
    height: MASK_CELLS,
  }).getContext("2d", { willReadFrequently: true }) as CanvasRenderingContext2D;
  const cell = (metres: number) => (metres / tile.sizeM) * TILE_CELLS + KERB_CELLS;
  maskContext.clearRect(0, 0, MASK_CELLS, MASK_CELLS);
  for (const lane of lanes) {
    maskContext.beginPath();
    for (const { x, y } of lane) {
      maskContext.lineTo(cell(x - tile.corner.x), cell(y - tile.corner.y));
    }
    maskContext.fill();
  }
  const { data } = maskContext.getImageData(0, 0, MASK_CELLS, MASK_CELLS);
  return new Uint8Array(MASK_CELLS ** 2).map((_, i) => Number((data[4 * i + 3] ?? 0) > 127));
}

/**
 * Most occupied cells are merely ground beside the road, so they stay dark. Only their edge
 * against free space is drawn, and only what stands on the road is bright.
 * Without a `road` mask every edge counts as an obstacle's.
 */
export function tilePixels(tile: Tile, tiles: TileStore, road: Uint8Array | null): Uint32Array {
  const cellAt = (x: number, y: number) =>
    x >= 0 && y >= 0 && x < TILE_CELLS && y < TILE_CELLS
      ? tile.cells[y * TILE_CELLS + x]
      : tiles.cell(tile.column * TILE_CELLS + x, tile.row * TILE_CELLS + y);
  const hasNeighbour = (x: number, y: number, reach: number, cell: number) =>
    cellAt(x - reach, y) === cell ||
    cellAt(x + reach, y) === cell ||
    cellAt(x, y - reach) === cell ||
    cellAt(x, y + reach) === cell;
  const onLane = (x: number, y: number) => road?.[(y + KERB_CELLS) * MASK_CELLS + x + KERB_CELLS];
  const onRoad = (x: number, y: number) =>
    onLane(x - KERB_CELLS, y) &&
    onLane(x + KERB_CELLS, y) &&
    onLane(x, y - KERB_CELLS) &&
    onLane(x, y + KERB_CELLS);

  function wordAt(x: number, y: number): number {
    const cell = cellAt(x, y);
    if (cell === FREE) return WORDS.free;
    if (cell === UNKNOWN) {
      // A face is one cell thin. It gets its weight on the hidden side, at no cost to free space.
      const depth = onRoad(x, y)
        ? SHADES.findIndex((_, i) => hasNeighbour(x, y, i + 1, OCCUPIED))
        : -1;
      return SHADES[depth] ?? TRANSPARENT;
    }
    if (onRoad(x, y)) return WORDS.obstacle;
    if (hasNeighbour(x, y, 1, FREE)) return road ? WORDS.edge : WORDS.obstacle;
    return (x - y) % 8 === 0 ? WORDS.hatch : WORDS.occupied;
  }

  return new Uint32Array(TILE_CELLS ** 2).map((_, i) =>
    wordAt(i % TILE_CELLS, TILE_CELLS - 1 - Math.floor(i / TILE_CELLS)),
  );
}
