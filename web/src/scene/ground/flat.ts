import { TILE_CELLS } from "../../protocol";
import type { TopDown } from "../projection";
import type { Mosaic, Paving, Raster, Sampling } from "./mosaic";

/** Cells are merged until the screen takes no more pixels than this, which bounds a frame's cost. */
const MAX_PIXELS = 750_000;
/** The raster's place and size change in such steps, so it seldom does as the map slides or zooms. */
const STEP_BLOCKS = 32;

const shrunken = new WeakMap<Paving, { merged: number; pixels: Int32Array }>();

/** The reddest cell stands for its block, so that no obstacle vanishes at any zoom. */
function shrink(tile: Paving, merged: number, { hatch }: Mosaic): Int32Array {
  const known = shrunken.get(tile);
  if (known?.merged === merged) return known.pixels;
  const side = Math.ceil(TILE_CELLS / merged);
  const pixels = new Int32Array(side ** 2);
  for (let y = 0; y < TILE_CELLS; y++) {
    for (let x = 0; x < TILE_CELLS; x++) {
      const cell = tile.pixels[y * TILE_CELLS + x] as number;
      const word = cell === hatch.word ? hatch.ground : cell;
      const at = ((y / merged) | 0) * side + ((x / merged) | 0);
      if ((word & 0xff) > ((pixels[at] as number) & 0xff)) pixels[at] = word;
    }
  }
  shrunken.set(tile, { merged, pixels });
  return pixels;
}

function overlay(raster: Raster, pixels: Int32Array, left: number, top: number): void {
  const { words, width, height } = raster;
  const side = Math.sqrt(pixels.length) | 0;
  const [first, end] = [Math.max(0, -left), Math.min(side, width - left)];
  for (let y = Math.max(0, -top); y < Math.min(side, height - top); y++) {
    const [source, target] = [y * side, (top + y) * width + left];
    for (let x = first; x < end; x++) {
      const word = pixels[source + x] as number;
      if (word) words[target + x] = word;
    }
  }
}

/** From above, each pixel of the raster is a cell, or a square block of cells. */
export function flatSampling(view: TopDown, mosaic: Mosaic): Sampling {
  const cellPx = (mosaic.tileM / TILE_CELLS) * view.pixelsPerMetre;
  const leastPx = Math.max(1, Math.sqrt((view.width * view.height) / MAX_PIXELS));
  const merged = 2 ** Math.max(0, Math.ceil(Math.log2(leastPx / cellPx)));
  const blockPx = merged * cellPx;
  // The raster's corner, in blocks east and south of the world's origin.
  const stepPx = STEP_BLOCKS * blockPx;
  const east = STEP_BLOCKS * Math.floor(-view.origin.x / stepPx);
  const south = STEP_BLOCKS * Math.floor(-view.origin.y / stepPx);
  const covering = (px: number) => STEP_BLOCKS * (Math.ceil(px / stepPx) + 1);
  const blocks = (tiles: number) => Math.floor((tiles * TILE_CELLS) / merged);
  return {
    width: covering(view.width),
    height: covering(view.height),
    corner: { x: view.origin.x + east * blockPx, y: view.origin.y + south * blockPx },
    blockPx,
    key: [east, south, merged, mosaic.tileM].join(),
    paintTiles(raster) {
      for (const tile of mosaic.tiles) {
        const pixels = merged > 1 ? shrink(tile, merged, mosaic) : tile.pixels;
        overlay(
          raster,
          pixels,
          (blocks(tile.column) - east) | 0,
          (blocks(-tile.row - 1) - south) | 0,
        );
      }
    },
  };
}
