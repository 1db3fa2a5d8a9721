import type { VideoFrame as EncodedFrame } from "../protocol";
import { Converter, type Decoded } from "./pictures";

/** The image is valid only during the call. */
export type Show = (image: Decoded, size: [number, number], frame: EncodedFrame) => void;

export interface Decoder {
  decode(frame: EncodedFrame): void;
  close(): void;
}

/** Beyond this, a key frame is a quicker way to the present than working through the rest. */
const MAX_WAITING_FRAMES = 30;
/** Showing a frame costs more than decoding it, so a page that is behind shows only one in so many. */
const SHOWN_WHEN_BEHIND = 4;
const SPS_UNIT = 7;

/** WebCodecs' name for the profile and level in a key frame's sequence parameter set. */
export function codecName(unit: Uint8Array): string | null {
  const start = unit.findIndex(
    (byte, i) =>
      (byte & 0x1f) === SPS_UNIT && unit[i - 1] === 1 && unit[i - 2] === 0 && unit[i - 3] === 0,
  );
  if (start < 0) return null;
  const hex = Array.from(unit.subarray(start + 1, start + 4), (byte) =>
    byte.toString(16).padStart(2, "0"),
  );
  return `avc1.${hex.join("")}`;
}

export class H264Decoder implements Decoder {
  #decoder: VideoDecoder | null = null;
  #codec = "";
  readonly #waiting = new Map<number, EncodedFrame>();
  readonly #converter = new Converter();
  #count = 0;
  /** A frame before this one is not shown: a newer one has been, or the decoder was closed. */
  #oldestWanted = 0;

  /** After `lose`, nothing is shown until the next key frame. */
  constructor(
    private readonly show: Show,
    private readonly lose: (cause: "backlog" | "error") => void,
  ) {}

  decode(frame: EncodedFrame): void {
    if (this.#waiting.size > MAX_WAITING_FRAMES) this.#fail("backlog");
    try {
      if (frame.key) this.#configure(codecName(frame.data) ?? this.#codec);
      if (!this.#decoder) return;
      const timestamp = this.#count++;
      this.#waiting.set(timestamp, frame);
      const type = frame.key ? "key" : "delta";
      this.#decoder.decode(new EncodedVideoChunk({ type, timestamp, data: frame.data }));
    } catch {
      this.#fail("error");
    }
  }

  close(): void {
    if (this.#decoder?.state === "configured") this.#decoder.close();
    this.#decoder = null;
    this.#waiting.clear();
    this.#oldestWanted = this.#count;
  }

  #configure(codec: string): void {
    if (this.#decoder && codec === this.#codec) return;
    this.#codec = codec;
    this.#decoder ??= new VideoDecoder({
      output: (image) => this.#output(image),
      error: () => this.#fail("error"),
    });
    this.#decoder.configure({ codec, optimizeForLatency: true });
  }

  #output(image: VideoFrame): void {
    const frame = this.#waiting.get(image.timestamp);
    for (const timestamp of this.#waiting.keys()) {
      if (timestamp <= image.timestamp) this.#waiting.delete(timestamp);
    }
    const skipped = this.#waiting.size > 1 && image.timestamp % SHOWN_WHEN_BEHIND > 0;
    if (frame && !skipped) void this.#present(image, frame);
    else image.close();
  }

  async #present(image: VideoFrame, frame: EncodedFrame): Promise<void> {
    try {
      await this.#converter.convert(image, (decoded) => {
        if (image.timestamp < this.#oldestWanted) return;
        this.#oldestWanted = image.timestamp;
        this.show(decoded, [image.displayWidth, image.displayHeight], frame);
      });
    } finally {
      image.close();
    }
  }

  #fail(cause: "backlog" | "error"): void {
    this.close();
    this.lose(cause);
  }
}

/** Each frame stands alone, so only the newest ever waits. */
export class JpegDecoder implements Decoder {
  #next: EncodedFrame | null = null;
  #busy = false;
  #closed = false;

  constructor(private readonly show: Show) {}

  decode(frame: EncodedFrame): void {
    this.#next = frame;
    if (!this.#busy) void this.#work();
  }

  close(): void {
    this.#closed = true;
  }

  async #work(): Promise<void> {
    this.#busy = true;
    for (let frame = this.#next; frame; frame = this.#next) {
      this.#next = null;
      const file = new Blob([frame.data.slice()], { type: "image/jpeg" });
      // A damaged frame is skipped; many in a row show as a frozen picture.
      const image = await createImageBitmap(file).catch(() => null);
      if (image && !this.#closed) this.show(image, [image.width, image.height], frame);
      image?.close();
    }
    this.#busy = false;
  }
}
