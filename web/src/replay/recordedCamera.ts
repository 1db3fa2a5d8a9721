import { computed, signal } from "@preact/signals";
import type { VideoFrame as EncodedFrame } from "../protocol";
import type { CameraPicture, CameraSource } from "../scene/cameraView";
import type { Station } from "../station/station";
import { FROZEN_AFTER_S } from "../video/cameraFeed";
import { type Decoder, H264Decoder, JpegDecoder, type Show } from "../video/decoders";
import { copyOnto } from "../video/pictures";

/** Well below the backlog at which the decoder gives up. */
const MAX_DECODING = 8;
const MAX_RUN_FRAMES = 1000;

/** One camera in one codec, since its last key frame. */
interface Run {
  frames: EncodedFrame[];
  heardAtS: number;
}

const canDecode = ({ codec }: EncodedFrame) => codec === "jpeg" || "VideoDecoder" in globalThis;

/** The video that was recorded, which is whatever somebody watched at the time. */
export class RecordedCamera implements CameraSource {
  readonly #shownId = signal("");
  readonly camera = computed(() =>
    this.station.picture.value?.hello.cameras.find(({ id }) => id === this.#shownId.value),
  );
  readonly frozen = signal(false);
  readonly hasOthers = signal(false);
  /** There is H.264 here, and the browser has no decoder for it. */
  readonly undecodable = signal(false);
  picture: CameraPicture | null = null;
  drawnStamp: number | null = null;
  readonly #canvas = document.createElement("canvas");
  readonly #runs = new Map<string, Run>();
  #current: Run[] = [];
  #run: Run | undefined;
  #decoder: Decoder | undefined;
  #fed = 0;
  #decoding = 0;

  constructor(private readonly station: Station) {}

  restart(): void {
    this.#runs.clear();
    this.#play(undefined);
  }

  take(frame: EncodedFrame, atS: number): void {
    if (!canDecode(frame)) {
      this.undecodable.value = true;
      return;
    }
    const feed = `${frame.camera}/${frame.codec}`;
    const run = this.#runs.get(feed) ?? { frames: [], heardAtS: atS };
    if (!frame.key && !run.frames.length) return;
    this.#runs.set(feed, run);
    if (frame.key) run.frames = [];
    if (frame.key && run === this.#run) this.#fed = this.#decoding = 0;
    run.frames.push(frame);
    run.heardAtS = atS;
    if (run.frames.length > MAX_RUN_FRAMES && run !== this.#run) this.#runs.delete(feed);
  }

  reach(atS: number): void {
    const runs = [...this.#runs.values()];
    this.#current = runs.filter(({ heardAtS }) => atS - heardAtS < FROZEN_AFTER_S);
    const [next = this.#run ?? runs[0]] = this.#current;
    if (!(this.#run && this.#current.includes(this.#run)) && next !== this.#run) this.#play(next);
    this.frozen.value = !this.#current.length;
    this.hasOthers.value = this.#current.length > 1;
    this.#feed();
  }

  chooseNext(): void {
    const index = this.#run ? this.#current.indexOf(this.#run) : -1;
    if (this.#current.length > 1) this.#play(this.#current[(index + 1) % this.#current.length]);
    this.#feed();
  }

  #play(run: Run | undefined): void {
    this.#decoder?.close();
    this.#run = run;
    this.#fed = this.#decoding = 0;
    this.picture = this.drawnStamp = null;
    const first = run?.frames[0];
    this.#shownId.value = first?.camera ?? "";
    const show: Show = (...decoded) => this.#show(...decoded);
    const skipToNextKey = () => {
      this.#fed = Number.POSITIVE_INFINITY;
    };
    this.#decoder =
      first?.codec === "h264" ? new H264Decoder(show, skipToNextKey) : new JpegDecoder(show);
  }

  #feed(): void {
    const frames = this.#run?.frames ?? [];
    while (this.#decoding < MAX_DECODING && this.#fed < frames.length) {
      this.#decoding += 1;
      this.#decoder?.decode(frames[this.#fed++] as EncodedFrame);
    }
  }

  #show(...[image, size, frame]: Parameters<Show>): void {
    this.#decoding = Math.max(0, this.#decoding - 1);
    // After a seek, the frames from the key frame on are needed, but are of an earlier time.
    const caughtUp = this.#run?.frames.slice(-MAX_DECODING).includes(frame);
    if (this.picture || caughtUp) {
      copyOnto(this.#canvas, image, size);
      this.picture = { image: this.#canvas, stamp: frame.stamp, pose: frame.pose };
    }
    this.#feed();
  }
}
