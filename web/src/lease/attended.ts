import type { VehicleSummary } from "../protocol";

/** Somebody has control of it, and is there. */
export const isAttended = ({ holder, holder_away }: VehicleSummary) =>
  holder !== null && !holder_away;
