import { TILE_CELLS } from "../protocol";
import type { Perspective } from "./perspective";

/** Square tiles of pixels that pave the ground from the world's origin. */
export interface Mosaic {
  tileM: number;
  /** RGBA words, rows from north to south. */
  pixelsAt(column: number, row: number): Uint32Array | undefined;
  /** Cells of this colour are raised into walls. */
  wall: { word: number; heightM: number };
  /** Sampled in perspective, lines one cell thin would shimmer, so they get their ground's colour. */
  hatch?: { word: number; ground: number };
}

/** A larger screen gets a coarser picture, so that a frame's cost is bounded. */
const MAX_PIXELS = 400_000;
const CELL_BITS = Math.log2(TILE_CELLS);
const CELL_MASK = TILE_CELLS - 1;

const darker = (word: number) => ((word >>> 1) & 0x7f7f7f) | 0xff000000;

/** How many steps from this cell coordinate stay inside its tile; at least one. */
function stepsInTile(cell: number, step: number): number {
  if (step === 0) return Number.POSITIVE_INFINITY;
  return Math.max(
    1,
    step > 0 ? Math.ceil((TILE_CELLS - cell) / step) : Math.floor(cell / -step) + 1,
  );
}

/**
 * A canvas cannot draw an image in perspective, so each pixel looks up its cell. Without roll a
 * row of pixels is a straight, evenly spaced line on the ground. Nearer rows cover farther ones.
 */
export function paintRelief(image: ImageData, view: Perspective, mosaic: Mosaic): void {
  const { width, height } = image;
  const words = new Uint32Array(image.data.buffer).fill(0);
  const cellsPerM = TILE_CELLS / mosaic.tileM;
  const [wall, face] = [mosaic.wall.word >>> 0, darker(mosaic.wall.word)];
  const [hatch, ground] = [(mosaic.hatch?.word ?? 0) >>> 0, mosaic.hatch?.ground ?? 0];
  // Counting from the eye's tile keeps cell numbers within 32 bits at any coordinates.
  const column0 = Math.floor(view.eye.x / mosaic.tileM);
  const row0 = Math.floor(view.eye.y / mosaic.tileM);
  const tiles = new Map<number, Uint32Array | undefined>();
  const tileAt = (column: number, row: number) => {
    const key = (column << 15) + row;
    if (!tiles.has(key)) tiles.set(key, mosaic.pixelsAt(column0 + column, row0 + row));
    return tiles.get(key);
  };
  for (let y = 0; y < height; y++) {
    const screenY = ((y + 0.5) * view.height) / height;
    const [from, to] = [0, view.width].map((x) => view.toGround({ x, y: screenY }));
    if (!from || !to) continue;
    const stepEast = ((to.x - from.x) * cellsPerM) / width;
    const stepNorth = ((to.y - from.y) * cellsPerM) / width;
    const firstEast = from.x * cellsPerM - column0 * TILE_CELLS + stepEast / 2;
    const firstNorth = from.y * cellsPerM - row0 * TILE_CELLS + stepNorth / 2;
    const wallPx = (mosaic.wall.heightM * view.lens.fy) / view.depthOf(from);
    const top = Math.max(0, y - Math.round((wallPx * height) / view.height));
    for (let x = 0; x < width; ) {
      const [atEast, atNorth] = [firstEast + x * stepEast, firstNorth + x * stepNorth];
      const [column, row] = [Math.floor(atEast / TILE_CELLS), Math.floor(atNorth / TILE_CELLS)];
      let east = atEast - column * TILE_CELLS;
      let north = atNorth - row * TILE_CELLS;
      const end = Math.min(
        width,
        x + stepsInTile(east, stepEast),
        x + stepsInTile(north, stepNorth),
      );
      const pixels = tileAt(column, row);
      if (!pixels) x = end;
      for (; pixels && x < end; x++, east += stepEast, north += stepNorth) {
        const word = pixels[((~north & CELL_MASK) << CELL_BITS) | (east & CELL_MASK)] as number;
        words[y * width + x] = word === hatch ? ground : word;
        if (word !== wall) continue;
        for (let above = y; above > top; above--) words[above * width + x] = face;
        words[top * width + x] = wall;
      }
    }
  }
}

let buffer: { context: CanvasRenderingContext2D; image: ImageData } | null = null;

export function drawRelief(target: CanvasRenderingContext2D, view: Perspective, mosaic: Mosaic) {
  const blockPx = Math.ceil(Math.sqrt((view.width * view.height) / MAX_PIXELS));
  const [width, height] = [Math.ceil(view.width / blockPx), Math.ceil(view.height / blockPx)];
  if (buffer?.image.width !== width || buffer.image.height !== height) {
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    const context = canvas.getContext("2d") as CanvasRenderingContext2D;
    buffer = { context, image: new ImageData(width, height) };
  }
  paintRelief(buffer.image, view, mosaic);
  buffer.context.putImageData(buffer.image, 0, 0);
  // Without a GPU, smoothing costs more than painting the picture did.
  target.imageSmoothingEnabled = false;
  target.drawImage(buffer.context.canvas, 0, 0, view.width, view.height);
}
