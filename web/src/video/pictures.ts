/** Getting a decoded picture onto a canvas. */

export type Decoded = CanvasImageSource | ImageData;

/** Makes the canvas show the picture, at its size. */
export function copyOnto(canvas: HTMLCanvasElement, image: Decoded, size: [number, number]): void {
  const [width, height] = size;
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d", { alpha: false });
  if (image instanceof ImageData) context?.putImageData(image, 0, 0);
  else context?.drawImage(image, 0, 0);
}

/** Converting a software decoder's frame takes Chromium half the time that drawing it does. */
export class Converter {
  #spare: ImageData | null = null;

  /** Passes on the frame's pixels, or the frame itself where it cannot be converted. */
  async convert(image: VideoFrame, use: (decoded: Decoded) => void): Promise<void> {
    const { displayWidth: width, displayHeight: height, visibleRect } = image;
    const stretched = visibleRect?.width !== width || visibleRect?.height !== height;
    if (image.format !== "I420" || stretched) return use(image);
    const spare = this.#spare;
    this.#spare = null;
    const fits = spare?.width === width && spare.height === height;
    const pixels = fits ? spare : new ImageData(width, height);
    const planes = await image.copyTo(pixels.data, { format: "RGBA" }).catch(() => []);
    // A browser that ignores the format copies three planes.
    use(planes.length === 1 ? pixels : image);
    this.#spare = pixels;
  }
}
