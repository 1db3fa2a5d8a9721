import type { Hint } from "../modes/drivingMode";
import type { VehicleState } from "../protocol";

export const PHASES: Record<VehicleState["phase"], Hint> = {
  waiting: { text: "Waiting for help", tone: "caution" },
  engaged: { text: "Engaged", tone: "good" },
  minimal_risk_stop: { text: "Minimal-risk stop", tone: "caution" },
  emergency_stop: { text: "Emergency stop", tone: "danger" },
};
