export const HISTORY_S = 12;
const MAX_SAMPLES = 1000;

export interface Sample {
  stamp: number;
  speedMps: number;
  accelMps2: number;
  limitMps: number;
  /** Room ahead and its bounds, from the plan in force at the time. */
  gapM: number | null;
  comfortGapM: number | null;
  safeGapM: number | null;
}

/** The last seconds of measurements, oldest first. */
export class History {
  samples: Sample[] = [];

  add(sample: Sample): void {
    this.samples = this.samples
      .filter(({ stamp }) => stamp < sample.stamp && stamp >= sample.stamp - HISTORY_S)
      .slice(1 - MAX_SAMPLES);
    this.samples.push(sample);
  }
}
