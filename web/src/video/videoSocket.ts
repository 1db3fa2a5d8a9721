import { decode, encode } from "@msgpack/msgpack";
import {
  type VideoFrame as EncodedFrame,
  HEARTBEAT_S,
  type OperatorFrames,
  PROTOCOL_VERSION,
  type WatchVideo,
} from "../protocol";

/** In heartbeats: a socket that has brought nothing for so many is replaced. */
const SILENT_BEATS = 6;

export type Wish = Pick<WatchVideo, "vehicle" | "cameras" | "codec">;

/** The video socket: it asks for one thing, acknowledges each frame at once, and reconnects. */
export class VideoSocket {
  #socket: WebSocket | null = null;
  #received = 0;
  #silentBeats = 0;
  readonly #heartbeat = setInterval(() => this.#beat(), HEARTBEAT_S * 1000);

  constructor(
    private readonly open: () => WebSocket,
    private readonly wish: Wish,
    private readonly deliver: (frame: EncodedFrame) => void,
  ) {
    this.#connect();
  }

  /** Asking again brings a key frame. */
  ask(): void {
    this.#write({ type: "watch_video", protocol: PROTOCOL_VERSION, ...this.wish });
  }

  close(): void {
    clearInterval(this.#heartbeat);
    this.#hangUp();
  }

  #connect(): void {
    const socket = this.open();
    this.#socket = socket;
    this.#received = this.#silentBeats = 0;
    socket.binaryType = "arraybuffer";
    socket.onopen = () => this.ask();
    socket.onmessage = ({ data }) => {
      const message = decode(data) as OperatorFrames["video_received"];
      this.#silentBeats = 0;
      if (message.type === "ack") return;
      this.#write({ type: "ack", received: ++this.#received });
      if (message.type === "video_frame") this.deliver(message);
    };
  }

  #hangUp(): void {
    const socket = this.#socket;
    if (!socket) return;
    socket.onmessage = null;
    // Closing in the middle of a handshake is logged as an error.
    socket.onopen = () => socket.close();
    if (socket.readyState === socket.OPEN) socket.close();
  }

  #beat(): void {
    if (++this.#silentBeats < SILENT_BEATS) {
      this.#write({ type: "ack", received: this.#received });
    } else if (this.#socket?.readyState !== this.#socket?.CONNECTING) {
      this.#hangUp();
      this.#connect();
    }
  }

  #write(message: OperatorFrames["video_sent"]): void {
    const socket = this.#socket;
    if (socket && socket.readyState === socket.OPEN) socket.send(encode(message));
  }
}
