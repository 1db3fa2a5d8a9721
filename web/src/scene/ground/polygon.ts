import type { Point } from "../../geometry/plane";
import type { Raster } from "./mosaic";

/** Colours the pixels whose middles lie inside an outline, by the even-odd rule. */
export function fillPolygon({ words, width, height }: Raster, outline: Point[], word: number) {
  if (!outline.some(({ x }) => x > 0) || !outline.some(({ x }) => x < width)) return;
  // As places among the words. Sorted, each pair of them bounds a span.
  const crossings: number[] = [];
  let from = outline.at(-1) as Point;
  for (const to of outline) {
    const slope = (to.x - from.x) / (to.y - from.y);
    const end = Math.min(height, Math.max(from.y, to.y) - 0.5);
    for (let y = Math.max(0, Math.ceil(Math.min(from.y, to.y) - 0.5)); y < end; y++) {
      const x = Math.ceil(from.x + (y + 0.5 - from.y) * slope - 0.5);
      crossings.push((y * width + Math.min(Math.max(x, 0), width)) | 0);
    }
    from = to;
  }
  const sorted = new Int32Array(crossings).sort();
  for (let i = 0; i < sorted.length; i += 2) words.fill(word, sorted[i], sorted[i + 1]);
}
