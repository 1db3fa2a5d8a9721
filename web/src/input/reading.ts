/** What the operator's hands and feet are doing, whatever the device. */
export interface Controls {
  /** From −1 to 1, positive to the left. */
  steering: number;
  /** From 0 to 1. */
  throttle: number;
  brake: number;
  /** Hold-to-drive. */
  hold: boolean;
  horn: boolean;
}

export interface Reading extends Controls {
  /** The gear. */
  reverse: boolean;
}

export const AT_REST: Controls = { steering: 0, throttle: 0, brake: 0, hold: false, horn: false };

/** Buttons that act once for each press. */
export const PRESSES = [
  "stop",
  "gear",
  "indicateLeft",
  "indicateRight",
  "hazards",
  "engage",
  "cancel",
  "previous",
  "next",
  "confirm",
] as const;
export type Press = (typeof PRESSES)[number];
