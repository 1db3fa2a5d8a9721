import { signal } from "@preact/signals";
import { KMH_PER_MPS } from "../geometry/units";
import type { Drive, Intent, Reason, ToOperator } from "../protocol";
import { HISTORY_S } from "../station/history";
import { spelledOut } from "./words";

const MAX_LISTED = 6;
/** A stream that has been silent for this long is not in force. */
const CURRENT_S = 0.5;

export interface Sent {
  id: string;
  atS: number;
  text: string;
  operator: string;
  /** Undefined until it is answered, and null if it was accepted. */
  refusal?: Reason | null;
}

type Command = (Intent | Drive) & { operator: string; tower_refusal: Reason | null };

interface Actuation {
  steer_rad: number;
  accel_mps2: number;
}

function describe(intent: Intent): string {
  if (intent.type === "engage") return `Engage ${intent.mode}`;
  if (intent.type !== "set_speed_limit") return spelledOut(intent.type);
  return `Limit ${(intent.speed_mps * KMH_PER_MPS).toFixed(1)} km/h`;
}

/** Commands as they were sent, and what the vehicle made of them. */
export class CommandLog {
  /** The last seconds' intents, the newest first. */
  readonly intents = signal<Sent[]>([]);
  readonly stick = signal("");
  readonly actuation = signal("");
  #stickAtS = 0;

  restart(): void {
    this.intents.value = [];
    this.stick.value = this.actuation.value = "";
  }

  take(kind: string, message: unknown, atS: number): void {
    if (kind === "command") this.#takeCommand(message as Command, atS);
    if (kind === "actuation") {
      const { steer_rad, accel_mps2 } = message as Actuation;
      const degrees = (steer_rad * 180) / Math.PI;
      this.actuation.value = `${degrees.toFixed(0)}° · ${accel_mps2.toFixed(1)} m/s²`;
    }
    const result = message as ToOperator;
    if (result.type !== "intent_result") return;
    this.intents.value = this.intents
      .peek()
      .map((sent) => (sent.id === result.id ? { ...sent, refusal: result.refusal } : sent));
  }

  reach(atS: number): void {
    const recent = this.intents.peek().filter((sent) => sent.atS > atS - HISTORY_S);
    if (recent.length < this.intents.peek().length) this.intents.value = recent;
    if (atS - this.#stickAtS > CURRENT_S) this.stick.value = "";
  }

  #takeCommand(command: Command, atS: number): void {
    if (command.type === "drive") {
      const { hold, steering, speed_mps, reverse } = command;
      const speed = `${(speed_mps * KMH_PER_MPS).toFixed(0)} km/h${reverse ? " R" : ""}`;
      const side = `${Math.abs(steering * 100).toFixed(0)}% ${steering < 0 ? "right" : "left"}`;
      this.stick.value = hold ? `${speed} · ${side}` : "Not held";
      this.#stickAtS = atS;
    } else if (command.id && !this.intents.peek().some(({ id }) => id === command.id)) {
      const { id, operator, tower_refusal } = command;
      const sent = {
        id,
        atS,
        operator,
        text: describe(command),
        refusal: tower_refusal ?? undefined,
      };
      this.intents.value = [sent, ...this.intents.peek()].slice(0, MAX_LISTED);
    }
  }
}
