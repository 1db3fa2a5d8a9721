import { computed, effect, signal, untracked } from "@preact/signals";
import type { Camera, VideoFrame as EncodedFrame } from "../protocol";
import type { CameraPicture, CameraSource } from "../scene/cameraView";
import { nowS } from "../station/clock";
import type { Station } from "../station/station";
import { H264Decoder, JpegDecoder, type Show } from "./decoders";
import { copyOnto } from "./pictures";
import { VideoSocket } from "./videoSocket";

/** Above the gap between frames at the lowest frame rate. */
export const FROZEN_AFTER_S = 0.6;
const TICK_MS = 100;
const MAX_DECODER_ERRORS = 3;
/** Errors further apart are no pattern. */
const ERRORS_WITHIN_S = 30;

/** Why the picture comes as JPEG. */
export type Fallback = "insecure_page" | "no_decoder";

function missingDecoder(): Fallback | null {
  if ("VideoDecoder" in globalThis) return null;
  return isSecureContext ? "no_decoder" : "insecure_page";
}

/** The camera that looks most nearly the way that the gear points. */
export function cameraFor(cameras: Camera[], reverse: boolean): Camera | undefined {
  const ahead = ({ yaw }: Camera) => (reverse ? -1 : 1) * Math.cos(yaw);
  return cameras.toSorted((a, b) => ahead(b) - ahead(a))[0];
}

/** The watched vehicle's picture. While one is on the screen, commands are no fresher than it. */
export class CameraFeed implements CameraSource {
  readonly on = signal(true);
  readonly fallback = signal(missingDecoder());
  readonly cameras = computed(() => this.station.picture.value?.hello.cameras ?? []);
  readonly #chosen = signal("");
  readonly #reverse = computed(() => this.station.picture.value?.state.value?.reverse ?? false);
  readonly camera = computed(() => {
    if (!this.on.value) return undefined;
    const chosen = this.cameras.value.find(({ id }) => id === this.#chosen.value);
    return chosen ?? cameraFor(this.cameras.value, this.#reverse.value);
  });
  readonly hasPicture = signal(false);
  /** Whole seconds, rounded up, by which the picture is overdue; 0 while it is live. */
  readonly frozenS = signal(0);
  readonly framesPerS = signal(0);
  /** All that has come since the page was opened. */
  bytes = 0;
  picture: CameraPicture | null = null;
  drawnStamp: number | null = null;
  readonly #canvas = document.createElement("canvas");
  readonly #visible = signal(!document.hidden);
  #shownAtS: number[] = [];
  #errorsAtS: number[] = [];

  constructor(
    private readonly station: Station,
    private readonly openSocket: () => WebSocket,
  ) {
    station.viewStamps.register(() => this.drawnStamp);
    document.addEventListener("visibilitychange", () => {
      this.#visible.value = !document.hidden;
    });
    effect(() => {
      // A change of gear or of vehicle ends the operator's own choice.
      void [this.#reverse.value, station.boot.value];
      this.#chosen.value = "";
    });
    const cameraId = computed(() => this.camera.value?.id);
    effect(() => {
      const [boot, camera, fallback] = [station.boot.value, cameraId.value, this.fallback.value];
      if (!boot || !camera || !this.#visible.value || !station.attending.value) return;
      return untracked(() => this.#play(camera, fallback ? "jpeg" : "h264"));
    });
    setInterval(() => this.#tick(), TICK_MS);
  }

  choose(camera: string): void {
    this.#chosen.value = camera;
  }

  chooseNext(): void {
    const cameras = this.cameras.value;
    const index = cameras.findIndex(({ id }) => id === this.camera.value?.id);
    this.choose(cameras[(index + 1) % cameras.length]?.id ?? "");
  }

  toggle(): void {
    this.on.value = !this.on.value;
  }

  /** Returns how to stop, which also takes the picture off the screen. */
  #play(camera: string, codec: EncodedFrame["codec"]): () => void {
    const { vehicle = "", boot = "" } = this.station.picture.value?.hello ?? {};
    const show: Show = (...decoded) => this.#show(...decoded);
    const decoder =
      codec === "jpeg"
        ? new JpegDecoder(show)
        : new H264Decoder(show, (cause) => {
            socket.ask();
            if (cause === "error") this.#noteError();
          });
    const socket = new VideoSocket(
      this.openSocket,
      { vehicle, cameras: [camera], codec },
      (frame) => {
        this.bytes += frame.data.length;
        if (frame.boot === boot) decoder.decode(frame);
      },
    );
    return () => {
      socket.close();
      decoder.close();
      this.picture = this.drawnStamp = null;
      this.hasPicture.value = false;
      this.frozenS.value = 0;
    };
  }

  /** Copied at once, as a hardware decoder has only a few frames to lend. */
  #show(...[image, size, { stamp, pose }]: Parameters<Show>): void {
    copyOnto(this.#canvas, image, size);
    this.picture = { image: this.#canvas, stamp, pose };
    this.hasPicture.value = true;
    this.#shownAtS.push(nowS());
  }

  #noteError(): void {
    this.#errorsAtS = [...this.#errorsAtS.filter((atS) => atS > nowS() - ERRORS_WITHIN_S), nowS()];
    if (this.#errorsAtS.length >= MAX_DECODER_ERRORS) this.fallback.value = "no_decoder";
  }

  #tick(): void {
    const now = nowS();
    const overdueS = this.station.picture.value?.freshness.overdueS(now, this.drawnStamp) ?? 0;
    this.frozenS.value = overdueS < FROZEN_AFTER_S ? 0 : Math.ceil(overdueS);
    this.#shownAtS = this.#shownAtS.filter((atS) => atS > now - 2);
    const rate = this.#shownAtS.length / 2;
    // A figure that flickers draws the eye.
    if (!rate || Math.abs(rate - this.framesPerS.value) > 1) {
      this.framesPerS.value = Math.round(rate);
    }
  }
}
