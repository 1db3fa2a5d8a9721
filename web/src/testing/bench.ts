import { decode, encode } from "@msgpack/msgpack";
import { onTestFinished, vi } from "vitest";
import { Identity } from "../link/identity";
import type { FromOperator, ToOperator, VehicleState } from "../protocol";
import { Station } from "../station/station";
import { hello, state } from "./samples";

class FakeSocket {
  sent: FromOperator[] = [];
  bufferedAmount = 0;
  onopen?: () => void;
  onmessage?: (event: { data: Uint8Array }) => void;
  onclose?: (event: { code: number }) => void;

  send(frame: Uint8Array) {
    this.sent.push(decode(frame) as FromOperator);
  }

  close = vi.fn();
}

/** A station on fake time, with the test in the tower's place. */
export class Bench {
  readonly sockets: FakeSocket[] = [];
  readonly station: Station;
  visible = true;

  constructor(readonly stored = new Map<string, string>()) {
    vi.useFakeTimers();
    onTestFinished(() => void vi.useRealTimers());
    this.station = new Station({
      openSocket: () => {
        this.sockets.push(new FakeSocket());
        return this.socket as unknown as WebSocket;
      },
      identity: new Identity({
        getItem: (key) => stored.get(key) ?? null,
        setItem: (key, value) => void stored.set(key, value),
      }),
      pageVisible: () => this.visible,
    });
  }

  get socket() {
    return this.sockets.at(-1) as FakeSocket;
  }

  sent<T extends FromOperator["type"]>(type: T) {
    const frames = this.socket.sent.filter((message) => message.type === type);
    return frames as Extract<FromOperator, { type: T }>[];
  }

  tell(message: ToOperator) {
    this.socket.onmessage?.({ data: encode(message) });
  }

  lease(holder: "us" | "other" | null, epoch = 1) {
    this.tell({ type: "lease", vehicle: "car-1", epoch, holder, yours: holder === "us" });
  }

  /** A state arrives and is drawn. */
  show(stamp: number, changes: Partial<VehicleState> = {}) {
    const shown = state(stamp, changes);
    this.tell(shown);
    const picture = this.station.picture.value;
    if (picture) picture.shown = shown;
  }

  /** Everything that a tower says to a new socket. */
  greet(holder: "us" | "other" | null = null) {
    this.socket.onopen?.();
    this.tell({ type: "welcome", protocol: 1, shaping: false, traces: [] });
    const summary = { vehicle: "car-1", online: true, holder, holder_away: false };
    const unknown = { phase: null, mission: null, rtt_ms: null, uplink_kbit_s: 0, shape: null };
    this.tell({ type: "fleet", vehicles: [{ ...summary, ...unknown }] });
    this.tell(hello());
    this.lease(holder);
    this.show(10);
    return this;
  }

  /** Lets time pass with a tower that keeps acknowledging. */
  async wait(ms: number) {
    for (let passed = 0; passed < ms; passed += 100) {
      await vi.advanceTimersByTimeAsync(100);
      this.tell({ type: "ack", received: this.socket.sent.length - this.sent("ack").length });
    }
  }

  drop(code = 1006) {
    this.socket.onclose?.({ code });
    vi.advanceTimersByTime(250);
  }
}
