import type { Hint } from "../guidance/hint";

const AT_REASON: Record<string, Hint> = {
  no_way_through: {
    text: "No way through. Widen the corridor, drag its edge outward, or undo and try another way.",
    tone: "caution",
  },
  end_blocked: {
    text: "The last pose is blocked. Drag it to free space, or add a segment beyond it.",
    tone: "caution",
  },
  start_blocked: {
    text: "The vehicle cannot set off. Widen the corridor, or cancel it and click behind to reverse.",
    tone: "caution",
  },
  too_tight: {
    text: "Too tight to steer. Widen the corridor, move its poses apart, or reverse first.",
    tone: "caution",
  },
};

export function corridorHint(situation: {
  source: "hover" | "pointer" | "keys";
  hasCorridor: boolean;
  /** Another mode's movement is still being driven. */
  carriedOn: boolean;
  pending: boolean;
  reachesDestination: boolean;
  reasonCode: string | undefined;
}): Hint {
  const { source, hasCorridor, pending, reasonCode = "" } = situation;
  if (source === "pointer")
    return { text: "Release to send it, unless it is marked invalid. Esc drops it." };
  if (source === "keys")
    return { text: "Arrows move it, Q and E turn it, Enter sends, Esc drops." };
  if (pending) return { text: "Sent, and waiting for the vehicle. You can keep drawing." };
  if (!hasCorridor && situation.carriedOn) {
    return { text: "The vehicle is still moving. Press well ahead of it and drag to take over." };
  }
  if (!hasCorridor) {
    return {
      text: "Press on the road where the vehicle should go, and drag the way it should face. Or use the arrow keys.",
    };
  }
  if (Object.hasOwn(AT_REASON, reasonCode)) return AT_REASON[reasonCode] as Hint;
  if (situation.reachesDestination) {
    return {
      text: "The corridor reaches the destination. Keep watching; Space stops the vehicle.",
    };
  }
  if (reasonCode === "corridor_end") {
    return { text: "Add another segment to carry on: press ahead of the last pose and drag." };
  }
  return { text: "Add segments toward the destination. The vehicle avoids obstacles by itself." };
}
