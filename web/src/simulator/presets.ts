import type { LinkShape } from "../protocol";

type Preset = Pick<LinkShape, "rtt_ms" | "jitter_ms" | "uplink_kbit_s" | "downlink_kbit_s">;

/** Round figures that are typical of each kind of link. The satellite is a geostationary one. */
export const PRESETS: Record<string, Preset> = {
  "5G": { rtt_ms: 30, jitter_ms: 10, uplink_kbit_s: 20_000, downlink_kbit_s: 50_000 },
  LTE: { rtt_ms: 80, jitter_ms: 30, uplink_kbit_s: 5000, downlink_kbit_s: 20_000 },
  "Bad LTE": { rtt_ms: 350, jitter_ms: 150, uplink_kbit_s: 500, downlink_kbit_s: 1500 },
  Satellite: { rtt_ms: 650, jitter_ms: 40, uplink_kbit_s: 1500, downlink_kbit_s: 10_000 },
};

export const matches = (shape: LinkShape, preset: Preset) =>
  Object.entries(preset).every(([field, value]) => shape[field as keyof Preset] === value);
