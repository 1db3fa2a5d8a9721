import type { Hint } from "../guidance/hint";
import type { Manoeuvre } from "../protocol";
import type { Goals } from "./goals";

const REMEDIES: Record<string, string> = {
  goal_occupied: "That place is occupied. Drag the ghost to free ground, or turn it by its knob.",
  goal_unreachable: "No gap wide enough leads there. Set the goal somewhere else.",
  no_manoeuvre: "No manoeuvre was found. Try more room round the goal, or a goal on the way first.",
  start_blocked: "The vehicle touches something. Move it clear in another mode.",
  goal_too_far: "That is too far. Set a nearer goal, and queue the next as the vehicle drives.",
};

export function summary({ legs, length_m, duration_s }: Manoeuvre): string {
  const reversals = Math.max(legs.length - 1, 0);
  const gears = legs[0]?.reverse ? "in reverse" : "forward";
  return [
    `${length_m.toFixed(length_m < 10 ? 1 : 0)} m`,
    `${Math.round(duration_s)} s`,
    reversals ? `${reversals} reversal${reversals === 1 ? "" : "s"}` : gears,
  ].join(" · ");
}

export function standing(goals: Goals): string {
  const [proposal, count] = [goals.proposal.value, goals.confirmed.value.length];
  if (goals.confirming.value) return "Confirming";
  if (proposal?.failure) return "Refused";
  if (proposal) return proposal.manoeuvre ? summary(proposal.manoeuvre) : "Planning";
  if (goals.failure.value) return "Way closed";
  if (count) return count === 1 ? "Goal confirmed" : `${count} goals confirmed`;
  return goals.reached.value ? "At the goal" : "No goal";
}

export function goalHint(goals: Goals, source: "hover" | "pointer" | "keys"): Hint {
  const proposal = goals.proposal.value;
  if (source === "pointer") return { text: "Release to ask for a manoeuvre. Esc drops it." };
  if (source === "keys") {
    return { text: "Arrows move it, Q and E turn it, Enter asks for a manoeuvre, Esc drops it." };
  }
  const failure = proposal ? proposal.failure : goals.failure.value;
  if (failure) {
    const known = Object.hasOwn(REMEDIES, failure.code);
    return { text: (known && REMEDIES[failure.code]) || failure.text, tone: "caution" };
  }
  if (goals.confirming.value) return { text: "Confirmed, and waiting for the vehicle." };
  if (proposal?.revised) {
    const text = "The confirmed way is closed. Check this new one, then press Enter to confirm.";
    return { text, tone: "caution" };
  }
  if (proposal?.manoeuvre?.unseen) {
    return { text: "Press Enter to confirm. Part of it is unseen, and is checked on the way." };
  }
  if (proposal?.manoeuvre) return { text: "Check the manoeuvre, then press Enter to confirm." };
  if (proposal) return { text: "The vehicle is planning a manoeuvre…" };
  if (goals.confirmed.value.length) {
    const next = goals.queues.value ? "queue the next goal" : "set a goal in its place";
    return { text: `The vehicle is on its way. Press and drag to ${next}.` };
  }
  return {
    text: "Press on the road where the vehicle should stand, and drag the way it should face. Or use the arrow keys.",
  };
}
