import type { Hint } from "../guidance/hint";
import type { VehicleState } from "../protocol";

export const PHASES: Record<VehicleState["phase"], Hint> = {
  waiting: { text: "Needs help", tone: "caution" },
  engaged: { text: "Engaged", tone: "good" },
  minimal_risk_stop: { text: "Minimal-risk stop", tone: "caution" },
  emergency_stop: { text: "Emergency stop", tone: "danger" },
};

/** A vehicle that is neither engaged nor calling is left to its own automation. */
export const phaseOf = (phase: VehicleState["phase"], calling: boolean): Hint =>
  phase === "waiting" && !calling ? { text: "On its own" } : PHASES[phase];
