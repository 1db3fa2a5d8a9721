import type { Hint } from "../guidance/hint";
import { MODE_TITLES } from "../modes/drivingMode";
import type { Drive } from "./drives";

const lookUp = <T>(table: Record<string, T>, key: string) =>
  Object.hasOwn(table, key) ? table[key] : undefined;

/** `set_speed_limit` reads "Set speed limit". */
export const spelledOut = (name: string) =>
  name.charAt(0).toUpperCase() + name.slice(1).replaceAll("_", " ");

const OUTCOMES: Record<string, Hint> = {
  recording: { text: "Under way", tone: "good" },
  stopped: { text: "Stopped by a watcher" },
  abandoned: { text: "Operator left", tone: "caution" },
  link_lost: { text: "Link lost", tone: "caution" },
  interrupted: { text: "Cut off", tone: "caution" },
  continued: { text: "Goes on in the next" },
  run_over: { text: "Did not arrive", tone: "caution" },
};

export function outcomeOf({ outcome, verdict }: Drive): Hint {
  const ending = lookUp(OUTCOMES, outcome) ?? { text: spelledOut(outcome) };
  if (!verdict) return ending;
  const tone = verdict === "contact" ? "danger" : ending.tone;
  if (outcome === "run_over")
    return { text: spelledOut(verdict), tone: tone === "danger" ? tone : undefined };
  return { text: `${spelledOut(verdict)} · ${ending.text}`, tone };
}

const SOURCES: Record<string, string> = { run: "Scripted run", black_box: "Black box" };

/** Empty for the usual case: a drive that these towers recorded themselves. */
export const originOf = ({ source, uploaded_by }: Drive) =>
  [lookUp(SOURCES, source), uploaded_by && `Uploaded by ${uploaded_by}`]
    .filter(Boolean)
    .join(" · ");

export const modesOf = ({ modes }: Drive) =>
  modes.map((mode) => lookUp<string>(MODE_TITLES, mode) ?? mode).join(", ") || "–";

export const toneOf = (kind: string) =>
  ["emergency_stop", "contact"].includes(kind) ? "danger" : "caution";

/** Minutes and seconds, with tenths if asked. */
export function clockOf(seconds: number, tenths = false): string {
  const whole = Math.floor(seconds * 10 + 1e-6);
  const text = `${Math.floor(whole / 600)}:${`${Math.floor(whole / 10) % 60}`.padStart(2, "0")}`;
  return tenths ? `${text}.${whole % 10}` : text;
}

export const distanceOf = (metres: number) =>
  metres < 1000 ? `${metres.toFixed(metres < 10 ? 1 : 0)} m` : `${(metres / 1000).toFixed(2)} km`;

export const sizeOf = (bytes: number) =>
  bytes < 1e6 ? `${Math.ceil(bytes / 1e3)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
