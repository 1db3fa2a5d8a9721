import type { Role } from "./bindings";

/** In the order in which calibration asks for them: what driving needs comes first. */
export const ROLE_TEXTS: Record<Role, { name: string; ask?: string }> = {
  left: { name: "Steer left", ask: "Steer left as far as full lock should be, then centre." },
  right: { name: "Steer right", ask: "Steer right as far as full lock should be, then centre." },
  throttle: { name: "Throttle", ask: "Press the throttle all the way, then let go." },
  brake: { name: "Brake", ask: "Press the brake all the way, then let go." },
  hold: { name: "Hold to drive" },
  stop: { name: "Emergency stop" },
  gear: { name: "Change gear" },
  engage: { name: "Engage again" },
  cancel: { name: "Cancel" },
  horn: { name: "Horn" },
  indicateLeft: { name: "Left indicator" },
  indicateRight: { name: "Right indicator" },
  hazards: { name: "Hazards" },
  previous: { name: "Previous choice" },
  next: { name: "Next choice" },
  confirm: { name: "Confirm choice" },
};

export const ASKING_ORDER = Object.keys(ROLE_TEXTS) as Role[];
