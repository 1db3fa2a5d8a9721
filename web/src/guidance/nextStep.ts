import type { DrivingMode } from "../modes/drivingMode";
import type { Station } from "../station/station";
import type { Hint } from "./hint";

function whyWatching(station: Station): string {
  const { holder, you_asked } = station.lease.value ?? {};
  if (!station.mayOperate.value) return "You are watching as a viewer. Space stops the vehicle.";
  if (you_asked) return `You have asked ${holder} for control. Wait for the answer.`;
  return `You are watching: ${holder} has control. Space still stops.`;
}

/** What to do next. The most pressing situation speaks; the mode speaks when nothing else does. */
export function nextStep(station: Station, mode: Pick<DrivingMode, "hint"> | null): Hint {
  const link = station.connection.status.value;
  const picture = station.picture.value;
  const outcome = picture?.mission.value?.outcome;
  if (link === "outdated") return { text: "Reload the page to carry on.", tone: "danger" };
  if (link === "unauthorised") return { text: "Sign in again to carry on.", tone: "danger" };
  if (link === "connecting") return { text: "Connecting to the tower…" };
  if (link === "reconnecting") {
    return { text: "Wait for the tower. A vehicle stops by itself without you.", tone: "caution" };
  }
  if (!station.summary.value) {
    return station.fleet.value.length
      ? { text: "No vehicle needs help. One that calls appears here." }
      : { text: "No vehicle is connected to this tower. The first that connects appears here." };
  }
  if (station.stale.value) {
    return { text: "Wait for the link to return. The vehicle stops by itself.", tone: "caution" };
  }
  if (!picture?.phase.value) return { text: "Waiting for the vehicle's first picture…" };
  if (!station.mayCommand.value) return { text: whyWatching(station) };
  if (picture.latched.value) {
    return { text: "Check the scene, then press Enter to engage again.", tone: "caution" };
  }
  if (picture.phase.value === "waiting" && station.latest("help")?.request === null) {
    const next = station.waitingCalls.value ? "Claim the next call on the left." : "No call waits.";
    return { text: `This vehicle needs no help. ${next}` };
  }
  if (outcome === "arrived") {
    const next = station.inControl.value
      ? "Press Y to hand it back"
      : "Take control to hand it back";
    return { text: `The vehicle has arrived. ${next}, or drive on.`, tone: "good" };
  }
  if (outcome === "contact") return { text: "Stop, and check what was touched.", tone: "danger" };
  return mode?.hint() ?? { text: "This vehicle offers no mode to drive it in. Space still stops." };
}
