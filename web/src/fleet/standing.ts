import type { Hint } from "../guidance/hint";
import type { QueuedHelp, VehicleSummary } from "../protocol";
import { phaseOf } from "../status/phases";

/** Direct driving is slowed from the first round trip on, and hardly possible from the second. */
const LINK_GRADES_MS = { fair: 200, poor: 1000 };

export const URGENCIES: Record<QueuedHelp["urgency"], Hint> = {
  high: { text: "Urgent", tone: "danger" },
  normal: { text: "Normal", tone: "caution" },
  low: { text: "Low" },
};

/** A vehicle, and its call for help if it has one. */
export interface Member extends VehicleSummary {
  call?: QueuedHelp | undefined;
}

export type Caller = Member & { call: QueuedHelp };

export function membersOf(vehicles: VehicleSummary[], queue: QueuedHelp[]): Member[] {
  const calls = new Map(queue.map((call) => [call.vehicle, call]));
  const byName = new Intl.Collator("en", { numeric: true });
  return vehicles
    .map((summary) => ({ ...summary, call: calls.get(summary.vehicle) }))
    .sort((a, b) => byName.compare(a.vehicle, b.vehicle));
}

/** In the tower's order. */
export function callersOf(vehicles: VehicleSummary[], queue: QueuedHelp[]): Caller[] {
  const summaries = new Map(vehicles.map((summary) => [summary.vehicle, summary]));
  return queue.flatMap((call) => {
    const summary = summaries.get(call.vehicle);
    return summary ? { ...summary, call } : [];
  });
}

export function conditionOf({ online, phase, call }: Member): Hint {
  if (!online) return { text: "Offline", tone: "danger" };
  if (!phase) return { text: "Starting" };
  if (phase === "waiting" && call?.urgency === "high")
    return { text: "Urgent call", tone: "danger" };
  return phaseOf(phase, Boolean(call));
}

type LinkGrade = "good" | "fair" | "poor" | "lost" | "unknown";

export function linkGradeOf({ online, rtt_ms }: VehicleSummary): LinkGrade {
  if (!online) return "lost";
  if (rtt_ms === null) return "unknown";
  if (rtt_ms < LINK_GRADES_MS.fair) return "good";
  return rtt_ms < LINK_GRADES_MS.poor ? "fair" : "poor";
}

export function waitText(seconds: number): string {
  const minutes = Math.floor(seconds / 60);
  if (minutes >= 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return `${minutes}:${String(Math.floor(seconds % 60)).padStart(2, "0")}`;
}

/** Every word of the search is somewhere in what the list says of the vehicle. */
export function matches(member: Member, search: string): boolean {
  const { vehicle, mission, holder, call } = member;
  const said = [vehicle, mission, holder, call?.reason, conditionOf(member).text];
  const text = said.join(" ").toLowerCase();
  return search
    .toLowerCase()
    .split(/\s+/)
    .every((word) => text.includes(word));
}
