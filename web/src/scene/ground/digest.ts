import { TILE_CELLS } from "../../protocol";
import type { Mosaic, Paving } from "./mosaic";

/** A tile as a view in perspective needs it, without the hatching. */
export interface Digest {
  pixels: Int32Array;
  /** The one colour of a flat tile that has no other, as most do. */
  plain: number | null;
  /** The cells of walls, without those that other such cells surround. */
  rim: number[];
}

function isWalledIn(pixels: Int32Array, at: number): boolean {
  if (at % TILE_CELLS === 0 || (at + 1) % TILE_CELLS === 0) return false;
  return [-1, 1, -TILE_CELLS, TILE_CELLS].every((step) => pixels[at + step] === pixels[at]);
}

const known = new WeakMap<Paving, Digest>();

export function digestOf(tile: Paving, { hatch, wall }: Mosaic): Digest {
  const before = known.get(tile);
  if (before) return before;
  const pixels = tile.pixels.slice();
  let plain = pixels[0] === hatch.word ? hatch.ground : (pixels[0] ?? null);
  const rim: number[] = [];
  for (let at = 0; at < pixels.length; at++) {
    if (pixels[at] === hatch.word) pixels[at] = hatch.ground;
    if (pixels[at] !== plain || plain === wall.word) plain = null;
    if (pixels[at] === wall.word && !isWalledIn(pixels, at)) rim.push(at);
  }
  known.set(tile, { pixels, plain, rim });
  return { pixels, plain, rim };
}
