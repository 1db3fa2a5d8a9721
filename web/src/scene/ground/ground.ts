import { clipShape } from "../clip";
import { Perspective } from "../perspective";
import type { Projection, TopDown } from "../projection";
import { flatSampling } from "./flat";
import type { Mosaic, Raster, Sampling } from "./mosaic";
import { fillPolygon } from "./polygon";
import { reliefSampling } from "./relief";

export const samplingOf = (view: Projection, mosaic: Mosaic): Sampling =>
  view instanceof Perspective
    ? reliefSampling(view, mosaic)
    : flatSampling(view as TopDown, mosaic);

export function paintGround(raster: Raster, view: Projection, mosaic: Mosaic, sampling: Sampling) {
  const { corner, blockPx } = sampling;
  raster.words.fill(mosaic.background);
  for (const shape of mosaic.road.shapes) {
    const outline = clipShape(shape, view.bounds ?? [])
      .map((point) => view.toScreen(point))
      .filter((at) => at !== null)
      .map(({ x, y }) => ({ x: (x - corner.x) / blockPx, y: (y - corner.y) / blockPx }));
    fillPolygon(raster, outline, mosaic.road.word);
  }
  sampling.paintTiles(raster);
}

interface Buffer extends Raster {
  context: CanvasRenderingContext2D;
  image: ImageData;
  /** What it was last painted from. */
  sources: unknown[];
}

const buffers = new WeakMap<CanvasRenderingContext2D, Buffer>();

function bufferFor(target: CanvasRenderingContext2D, { width, height }: Sampling): Buffer {
  const known = buffers.get(target);
  if (known?.width === width && known.height === height) return known;
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  const context = canvas.getContext("2d", { alpha: false }) as CanvasRenderingContext2D;
  const image = new ImageData(width, height);
  const words = new Int32Array(image.data.buffer);
  const buffer = { width, height, words, context, image, sources: [] };
  buffers.set(target, buffer);
  return buffer;
}

/**
 * Covers the pane with one coarse, opaque image. Without a GPU that takes a fraction of the time
 * that the canvas needs to fill each lane and to blend each tile over them.
 */
export function drawGround(target: CanvasRenderingContext2D, view: Projection, mosaic: Mosaic) {
  const sampling = samplingOf(view, mosaic);
  const { width, height, corner, blockPx } = sampling;
  const buffer = bufferFor(target, sampling);
  const sources = [sampling.key, ...mosaic.road.shapes, ...mosaic.tiles];
  const before = buffer.sources;
  if (sources.length !== before.length || sources.some((source, i) => source !== before[i])) {
    paintGround(buffer, view, mosaic, sampling);
    buffer.context.putImageData(buffer.image, 0, 0);
    buffer.sources = sources;
  }
  // Smoothing would cost more than all the rest.
  target.imageSmoothingEnabled = false;
  target.drawImage(buffer.context.canvas, corner.x, corner.y, width * blockPx, height * blockPx);
}
