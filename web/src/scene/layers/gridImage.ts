import { mix, type Point } from "../../geometry/plane";
import { FREE, OCCUPIED, TILE_CELLS, UNKNOWN } from "../../protocol";
import type { Tile, TileStore } from "../../station/tileStore";
import { fillPolygon } from "../ground/polygon";
import { palette } from "../palette";

/** Kerbs spill this many cells over a lane's edge without being obstacles on it. */
const KERB_CELLS = 2;
const MASK_CELLS = TILE_CELLS + 2 * KERB_CELLS;

const channels = (colour: string) =>
  [1, 3, 5].map((at) => Number.parseInt(colour.slice(at, at + 2), 16));

/** As an opaque little-endian RGBA word. It may be thinned, to let the unseen road through. */
function word(colour: string, opacity = 1): number {
  const beneath = channels(palette.unseenRoad);
  const [red = 0, green = 0, blue = 0] = channels(colour).map((value, channel) =>
    Math.round(mix(beneath[channel] ?? 0, value, opacity)),
  );
  return (0xff << 24) | (blue << 16) | (green << 8) | red;
}

export const WORDS = {
  unknown: word(palette.unknown),
  unseenRoad: word(palette.unseenRoad),
  free: word(palette.free),
  occupied: word(palette.occupied),
  hatch: word(palette.hatch),
  edge: word(palette.edge),
  obstacle: word(palette.obstacle),
};

const SHADES = [0.59, 0.35, 0.22, 0.11].map((opacity) => word(palette.obstacle, opacity));
const TRANSPARENT = 0;

const onLanes = { words: new Int32Array(MASK_CELLS ** 2), width: MASK_CELLS, height: MASK_CELLS };

/** Which cells of a tile lie well within a lane: 1 or 0, rows from south to north. */
export function roadMask({ corner, sizeM }: Tile, lanes: Point[][]): Uint8Array {
  const cell = (metres: number) => (metres / sizeM) * TILE_CELLS + KERB_CELLS;
  onLanes.words.fill(0);
  for (const lane of lanes) {
    const outline = lane.map(({ x, y }) => ({ x: cell(x - corner.x), y: cell(y - corner.y) }));
    fillPolygon(onLanes, outline, 1);
  }
  const onLane = (x: number, y: number) =>
    onLanes.words[(y + KERB_CELLS) * MASK_CELLS + x + KERB_CELLS];
  const mask = new Uint8Array(TILE_CELLS ** 2);
  for (let y = 0; y < TILE_CELLS; y++) {
    for (let x = 0; x < TILE_CELLS; x++) {
      const across = onLane(x - KERB_CELLS, y) && onLane(x + KERB_CELLS, y);
      if (across && onLane(x, y - KERB_CELLS) && onLane(x, y + KERB_CELLS)) {
        mask[y * TILE_CELLS + x] = 1;
      }
    }
  }
  return mask;
}

const MARGIN = SHADES.length;
const STRIDE = TILE_CELLS + 2 * MARGIN;
/** The tile being painted, with a margin from its four neighbours. */
const padded = new Uint8Array(STRIDE ** 2);

function pad(tile: Tile, tiles: TileStore): void {
  padded.fill(UNKNOWN);
  for (const [east, north] of [
    [0, 0],
    [-1, 0],
    [1, 0],
    [0, -1],
    [0, 1],
  ] as const) {
    const cells = tiles.at(tile.column + east, tile.row + north)?.cells;
    if (!cells) continue;
    const span = (side: number) =>
      [side < 0 ? TILE_CELLS - MARGIN : 0, side > 0 ? MARGIN : TILE_CELLS] as const;
    const [[left, right], [bottom, top]] = [span(east), span(north)];
    const origin = (north * TILE_CELLS + MARGIN) * STRIDE + east * TILE_CELLS + MARGIN;
    for (let y = bottom; y < top; y++) {
      for (let x = left; x < right; x++) {
        padded[origin + y * STRIDE + x] = cells[y * TILE_CELLS + x] as number;
      }
    }
  }
}

const hasNeighbour = (at: number, reach: number, cell: number) =>
  padded[at - reach] === cell ||
  padded[at + reach] === cell ||
  padded[at - reach * STRIDE] === cell ||
  padded[at + reach * STRIDE] === cell;

/** A face is one cell thin. It gets its weight on the hidden side, at no cost to free space. */
function shadeAt(at: number): number {
  for (let depth = 0; depth < SHADES.length; depth++) {
    if (hasNeighbour(at, depth + 1, OCCUPIED)) return SHADES[depth] as number;
  }
  return TRANSPARENT;
}

/**
 * Most occupied cells are merely ground beside the road, so they stay dark. Only their edge
 * against free space is drawn, and only what stands on the road is bright.
 * Without a `road` mask every edge counts as an obstacle's. Rows run from north to south.
 */
export function paintTile(
  pixels: Int32Array,
  tile: Tile,
  tiles: TileStore,
  road: Uint8Array | null,
): void {
  pad(tile, tiles);
  const { free, obstacle, hatch, occupied } = WORDS;
  const edge = road ? WORDS.edge : obstacle;
  for (let y = 0; y < TILE_CELLS; y++) {
    for (let x = 0; x < TILE_CELLS; x++) {
      const at = (y + MARGIN) * STRIDE + x + MARGIN;
      const onRoad = road !== null && road[y * TILE_CELLS + x] === 1;
      let colour = (x - y) & 7 ? occupied : hatch;
      if (padded[at] === FREE) colour = free;
      else if (padded[at] === UNKNOWN) colour = onRoad ? shadeAt(at) : TRANSPARENT;
      else if (onRoad) colour = obstacle;
      else if (hasNeighbour(at, 1, FREE)) colour = edge;
      pixels[(TILE_CELLS - 1 - y) * TILE_CELLS + x] = colour;
    }
  }
}

const BLOCK_CELLS = 16;

/** A rectangle on the ground around the obstacles in each block of a painted tile. */
export function obstacleOutlines(pixels: Int32Array, { corner, sizeM }: Tile): Point[][] {
  const blocks = new Map<number, Point[]>();
  const wanted = WORDS.obstacle;
  for (let at = pixels.indexOf(wanted); at >= 0; at = pixels.indexOf(wanted, at + 1)) {
    const cell = { x: at % TILE_CELLS, y: TILE_CELLS - 1 - Math.floor(at / TILE_CELLS) };
    const key = Math.floor(cell.x / BLOCK_CELLS) * TILE_CELLS + Math.floor(cell.y / BLOCK_CELLS);
    if (!blocks.get(key)?.push(cell)) blocks.set(key, [cell]);
  }
  const cellM = sizeM / TILE_CELLS;
  const ends = (cells: number[]) => [Math.min(...cells) * cellM, (Math.max(...cells) + 1) * cellM];
  return [...blocks.values()].map((cells) =>
    ends(cells.map(({ x }) => x)).flatMap((east) =>
      ends(cells.map(({ y }) => y)).map((north) => ({ x: corner.x + east, y: corner.y + north })),
    ),
  );
}
