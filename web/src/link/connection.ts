import { encode } from "@msgpack/msgpack";
import { signal } from "@preact/signals";
import {
  ACK_INTERVAL_S,
  type FromOperator,
  HEARTBEAT_S,
  PROTOCOL_VERSION,
  type ToOperator,
} from "../protocol";
import { readFrame } from "../protocol/reading";
import type { Identity } from "./identity";

export const SESSION_TAKEN = 4001;
export const VERSION_MISMATCH = 4002;
export const UNAUTHORISED = 4010;

const TICK_MS = ACK_INTERVAL_S * 1000;
const SILENCE_LIMIT_MS = 2500;
/** A handshake takes several round trips, so it gets longer than an open socket. */
const HANDSHAKE_LIMIT_MS = 8000;
/** After the page itself has stalled, frames may be waiting behind the timer. */
const LONGEST_COUNTED_TICK_MS = 1000;
const FIRST_RETRY_MS = 250;
const LONGEST_RETRY_MS = 4000;
/** By time rather than by count, or a long link would chop a fast stream into bursts. */
const MAX_UNACKNOWLEDGED_MS = 1400;

type LinkStatus = "connecting" | "online" | "reconnecting" | "outdated" | "unauthorised";

/** The socket to the tower: greeting, acknowledgements, silence and reconnection. */
export class Connection {
  readonly status = signal<LinkStatus>("connecting");
  #socket: WebSocket | null = null;
  #failures = 0;
  /** When each frame that the tower has yet to acknowledge was sent. */
  #underWay: number[] = [];
  #acknowledged = 0;
  #received = 0;
  #reported = 0;
  #reportedAt = 0;
  #silentMs = 0;
  #tickedAt = performance.now();

  constructor(
    private readonly openSocket: () => WebSocket,
    private readonly identity: Identity,
    private readonly deliver: (message: ToOperator) => void,
  ) {
    this.#connect();
    setInterval(() => this.#tick(), TICK_MS);
  }

  /** Whether a new frame would wait behind older ones. */
  get backedUp(): boolean {
    const buffered = (this.#socket?.bufferedAmount ?? 0) > 1024;
    const [oldest = performance.now()] = this.#underWay;
    return buffered || performance.now() - oldest > MAX_UNACKNOWLEDGED_MS;
  }

  /** Nothing is queued while offline: the caller knows what is worth repeating. */
  send(message: FromOperator): void {
    if (this.status.peek() === "online") this.#write(message);
  }

  #write(message: FromOperator): void {
    if (message.type !== "ack") this.#underWay.push(performance.now());
    this.#socket?.send(encode(message));
  }

  #connect(): void {
    const socket = this.openSocket();
    this.#socket = socket;
    this.#underWay = [];
    this.#acknowledged = this.#received = this.#reported = this.#silentMs = 0;
    socket.binaryType = "arraybuffer";
    socket.onopen = () =>
      this.#write({
        type: "operator_hello",
        protocol: PROTOCOL_VERSION,
        name: this.identity.get("name"),
        session: this.identity.get("session"),
      });
    socket.onmessage = (event) => this.#receive(event.data);
    socket.onclose = (event) => this.#lose(event.code);
  }

  #receive(frame: ArrayBuffer): void {
    this.#silentMs = 0;
    const message = parse(frame);
    if (message?.type === "ack") {
      this.#underWay.splice(0, message.received - this.#acknowledged);
      this.#acknowledged = message.received;
    } else this.#received += 1;
    if (message?.type === "welcome") {
      this.#failures = 0;
      this.status.value = "online";
    }
    // A hidden tab's timers barely run, but its socket events do.
    this.#acknowledge(TICK_MS);
    if (message) this.deliver(message);
  }

  #acknowledge(spacingMs: number): void {
    if (this.status.peek() !== "online") return;
    const dueMs = this.#received > this.#reported ? spacingMs : HEARTBEAT_S * 1000 - TICK_MS;
    if (performance.now() - this.#reportedAt < dueMs) return;
    this.#reported = this.#received;
    this.#reportedAt = performance.now();
    this.#write({ type: "ack", received: this.#received });
  }

  #tick(): void {
    const now = performance.now();
    this.#silentMs += Math.min(now - this.#tickedAt, LONGEST_COUNTED_TICK_MS);
    this.#tickedAt = now;
    const limitMs = this.status.peek() === "online" ? SILENCE_LIMIT_MS : HANDSHAKE_LIMIT_MS;
    if (this.#silentMs > limitMs) this.#lose();
    else this.#acknowledge(0);
  }

  #lose(code?: number): void {
    const socket = this.#socket;
    if (!socket) return;
    // Closing a dead socket can take minutes, so its events are not waited for.
    socket.onopen = socket.onmessage = socket.onclose = null;
    socket.close();
    this.#socket = null;
    if (code === VERSION_MISMATCH || code === UNAUTHORISED) {
      // Trying again would only get the same answer.
      this.status.value = code === UNAUTHORISED ? "unauthorised" : "outdated";
      return;
    }
    if (code === SESSION_TAKEN) this.identity.renew();
    this.status.value = "reconnecting";
    const waitMs = Math.min(LONGEST_RETRY_MS, FIRST_RETRY_MS * 2 ** this.#failures++);
    setTimeout(() => this.#connect(), waitMs * (0.75 + Math.random() / 4));
  }
}

function parse(frame: ArrayBuffer): ToOperator | null {
  try {
    return readFrame(frame);
  } catch (error) {
    console.warn("The tower sent a frame that is not msgpack.", error);
    return null;
  }
}
