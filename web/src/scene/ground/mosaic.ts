import type { Point } from "../../geometry/plane";

/** A square of cells on the ground, counted in its own size from the world's origin. */
export interface Paving {
  column: number;
  row: number;
  /** Rows from north to south. Each is opaque, or 0 to show what lies beneath. Never changed. */
  pixels: Int32Array;
  /** Outlines around what stands on it. */
  walls: Point[][];
}

/** All that covers the ground, from bottom to top. Colours are little-endian RGBA words. */
export interface Mosaic {
  background: number;
  road: { word: number; shapes: Point[][] };
  tileM: number;
  tiles: Paving[];
  /** In perspective, cells of this colour are raised into walls. */
  wall: { word: number; heightM: number };
  /** Lines one cell thin would shimmer in perspective or clot when shrunk, so they are left out. */
  hatch: { word: number; ground: number };
}

/** Pixels, in rows from the top. */
export interface Raster {
  words: Int32Array;
  width: number;
  height: number;
}

/** How a view turns a mosaic into pixels. */
export interface Sampling {
  width: number;
  height: number;
  /** Where on the screen the raster's corner goes. */
  corner: Point;
  /** How many of the screen's pixels one of the raster's covers, each way. */
  blockPx: number;
  /** Equal in two frames if their rasters cover the same ground in the same way. */
  key: string;
  paintTiles(raster: Raster): void;
}
