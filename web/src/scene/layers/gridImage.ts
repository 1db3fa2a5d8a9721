import type { Point } from "../../geometry/plane";
import { FREE, OCCUPIED, TILE_CELLS, UNKNOWN } from "../../protocol";
import type { Tile, TileStore } from "../../station/tileStore";
import { palette } from "../palette";

/** Kerbs spill this many cells over a lane's edge without being obstacles on it. */
const KERB_CELLS = 2;
const MASK_CELLS = TILE_CELLS + 2 * KERB_CELLS;

/** As a little-endian RGBA word. */
function word(colour: string): number {
  const rgb = Number.parseInt(colour.slice(1), 16);
  return (0xff << 24) | ((rgb & 0xff) << 16) | (rgb & 0xff00) | (rgb >> 16);
}

const WORDS = {
  free: word(palette.free),
  occupied: word(palette.occupied),
  hatch: word(palette.hatch),
  edge: word(palette.edge),
  obstacle: word(palette.obstacle),
};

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
  const cellAt = (x: number, y: number) => {
    const [east, north] = [Math.floor(x / TILE_CELLS), Math.floor(y / TILE_CELLS)];
    const owner = east || north ? tiles.at(tile.column + east, tile.row + north) : tile;
    return owner?.cells[(y - north * TILE_CELLS) * TILE_CELLS + x - east * TILE_CELLS] ?? UNKNOWN;
  };
  const onRoad = (x: number, y: number) => road?.[(y + KERB_CELLS) * MASK_CELLS + x + KERB_CELLS];
  const occupiedWord = (x: number, y: number) => {
    const k = KERB_CELLS;
    if (onRoad(x - k, y) && onRoad(x + k, y) && onRoad(x, y - k) && onRoad(x, y + k)) {
      return WORDS.obstacle;
    }
    const isEdge =
      cellAt(x - 1, y) === FREE ||
      cellAt(x + 1, y) === FREE ||
      cellAt(x, y - 1) === FREE ||
      cellAt(x, y + 1) === FREE;
    if (isEdge) return road ? WORDS.edge : WORDS.obstacle;
    return (x - y) % 8 === 0 ? WORDS.hatch : WORDS.occupied;
  };

  const pixels = new Uint32Array(TILE_CELLS * TILE_CELLS);
  for (let y = 0; y < TILE_CELLS; y++) {
    const imageRow = (TILE_CELLS - 1 - y) * TILE_CELLS;
    for (let x = 0; x < TILE_CELLS; x++) {
      const cell = tile.cells[y * TILE_CELLS + x];
      if (cell === FREE) pixels[imageRow + x] = WORDS.free;
      else if (cell === OCCUPIED) pixels[imageRow + x] = occupiedWord(x, y);
    }
  }
  return pixels;
}
