import { decode, encode } from "@msgpack/msgpack";
import type { Page } from "@playwright/test";
import type { Fleet, QueuedHelp, ToOperator, VehicleSummary, Welcome } from "../src/protocol";

export const MARKUP = '<img src="x" onerror="document.title=1"> <b>stuck</b>';
const PHASES = ["waiting", "waiting", "engaged", "waiting", "minimal_risk_stop"] as const;
const URGENCIES = ["high", "normal", "low"] as const;

/** One in ten has no place on Earth, one in twenty is offline, and the first ten share a depot. */
const van = (number: number): VehicleSummary => ({
  vehicle: `van-${number}`,
  online: number % 20 !== 7,
  phase: PHASES[number % PHASES.length],
  mission: MARKUP,
  holder: number % PHASES.length === 2 ? `Operator ${number}` : null,
  holder_away: false,
  rtt_ms: (number * 137) % 1300,
  uplink_kbit_s: 40,
  shape: null,
  pose: { x: number, y: 0, yaw: 0 },
  speed_mps: 0,
  whereabouts:
    number % 10 === 9
      ? null
      : {
          latitude_deg: 49 + (number > 10 ? 0.05 * Math.sin(number * 1.7) : 0),
          longitude_deg: 8.4 + (number > 10 ? 0.08 * Math.cos(number * 2.9) : 0),
          heading_deg: (number * 47) % 360,
          approximate: false,
        },
});

const call = (index: number): QueuedHelp => ({
  id: "call-1",
  vehicle: `van-${5 * index + 1}`,
  reason: MARKUP,
  urgency: URGENCIES[Math.floor(index / 6)],
  waited_s: 4000 - 200 * index,
});

function enlarged(fleet: Fleet): Fleet {
  return {
    ...fleet,
    vehicles: [...fleet.vehicles, ...Array.from({ length: 99 }, (_, i) => van(i + 1))],
    queue: [...(fleet.queue ?? []), ...Array.from({ length: 18 }, (_, i) => call(i))],
    alerts: [{ code: "disk_full", text: `The disk is full. ${MARKUP}` }],
  };
}

/** Has the page hear of 99 more vehicles and an alert, and that it has this role. */
export function inLargeFleet(page: Page, role: Welcome["role"]) {
  return page.routeWebSocket(/operator$/, (socket) => {
    socket.connectToServer().onMessage((frame) => {
      const message = decode(frame as Buffer) as ToOperator;
      if (message.type === "welcome") socket.send(Buffer.from(encode({ ...message, role })));
      else if (message.type === "fleet") socket.send(Buffer.from(encode(enlarged(message))));
      else socket.send(frame);
    });
  });
}
