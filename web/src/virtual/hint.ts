import type { Hint } from "../modes/drivingMode";
import type { Following, Reason } from "../protocol";

const STUCK = ["no_way_through", "start_blocked", "too_tight"];

export function virtualHint(situation: {
  leading: boolean;
  taut: boolean;
  /** The real vehicle is driving something that this page is not demonstrating. */
  carriedOn: boolean;
  course: Following["course"] | undefined;
  reason: Reason | null | undefined;
}): Hint {
  const { leading, taut, carriedOn, course, reason } = situation;
  if (!leading && carriedOn) {
    return { text: "The vehicle is still moving. Drive the virtual one to take over from here." };
  }
  if (!leading) {
    return {
      text: "Drive the virtual vehicle: hold the mouse button ahead of it, or hold Shift with W, A and D.",
    };
  }
  if (STUCK.includes(reason?.code ?? "")) {
    return {
      text: "The vehicle cannot follow there. Press B to snap back, and show it another way.",
      tone: "caution",
    };
  }
  if (reason?.code === "end_blocked") {
    return {
      text: "The virtual vehicle is in an obstacle. Drive on, or press B to snap back.",
      tone: "caution",
    };
  }
  if (taut) {
    return {
      text: "The leash is taut. Wait for the vehicle, or press B to snap back.",
      tone: "caution",
    };
  }
  if (course === "detour") return { text: "The vehicle is finding its own way round. Drive on." };
  return { text: "Drive on to the destination. The vehicle follows, and avoids obstacles itself." };
}
