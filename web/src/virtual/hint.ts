import type { Hint } from "../guidance/hint";
import type { Input } from "../input/input";
import type { Following, Reason } from "../protocol";

const STUCK = ["no_way_through", "start_blocked", "too_tight"];

/** How to set off, with the devices that are there. */
export function invitation({ pads, reading }: Input): Hint {
  const listed = pads.listed.value;
  if (listed.some(({ setUp }) => setUp === "unknown")) {
    return { text: "A device needs calibrating: press K.", tone: "caution" };
  }
  if (reading.value.hold && listed.some(({ throttleUnproven }) => throttleUnproven)) {
    return { text: "Press the throttle once and release it, so that it counts.", tone: "caution" };
  }
  const button = listed[0]?.setUp === "standard" ? "the left bumper" : "hold-to-drive";
  const how = listed.length
    ? `keep ${button} down, and press the throttle`
    : "press and hold ahead of it, or hold Shift with W, A, D";
  return { text: `Drive the virtual vehicle: ${how}.` };
}

export function virtualHint(situation: {
  invitation: Hint;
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
  if (!leading) return situation.invitation;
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
