import { encode } from "@msgpack/msgpack";
import { Input } from "../input/input";
import { Identity } from "../link/identity";
import { HEARTBEAT_S } from "../protocol";
import { Station } from "../station/station";

/** In the place of a socket to the tower. What is sent into it goes nowhere. */
class DeadEnd {
  readonly bufferedAmount = 0;
  onmessage: ((event: { data: Uint8Array }) => void) | null = null;
  readonly #heartbeat = setInterval(
    () => this.tell(encode({ type: "ack", received: 0 })),
    HEARTBEAT_S * 1000,
  );

  constructor() {
    queueMicrotask(() => this.tell(encode({ type: "welcome", shaping: false, role: "viewer" })));
  }

  tell(data: Uint8Array): void {
    this.onmessage?.({ data });
  }

  send(): void {}

  close(): void {
    clearInterval(this.#heartbeat);
  }
}

/** A station that hears recorded frames as the live one hears the tower's, and reaches nobody. */
export class StandIn {
  #socket: DeadEnd | undefined;
  readonly station = new Station({
    openSocket: () => {
      this.#socket = new DeadEnd();
      return this.#socket as unknown as WebSocket;
    },
    identity: new Identity(null),
    pageVisible: () => false,
  });
  readonly input = new Input(this.station);

  tell(frame: Uint8Array): void {
    this.#socket?.tell(frame);
  }

  clear(vehicle = ""): void {
    const { station } = this;
    station.watching.value = vehicle;
    station.picture.value = station.lease.value = null;
    station.fleet.value = [];
  }
}
