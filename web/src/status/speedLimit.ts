import { signal } from "@preact/signals";
import type { Station } from "../station/station";

export const KMH_PER_MPS = 3.6;

/** Steps the vehicle's speed limit. Quick presses add up, however slow the link. */
export class SpeedLimit {
  /** Sent and not yet answered. */
  readonly wish = signal<{ mps: number } | null>(null);

  constructor(private readonly station: Station) {}

  async step(direction: 1 | -1): Promise<void> {
    const picture = this.station.picture.value;
    const nowMps = this.wish.value?.mps ?? picture?.state.value?.speed_limit_mps;
    if (!picture || nowMps === undefined) return;
    const topMps = picture.profile.max_speed_mps;
    const stepMps = (topMps * KMH_PER_MPS > 20 ? 5 : 0.5) / KMH_PER_MPS;
    const steps = Math.max(1, Math.round(nowMps / stepMps + direction * 0.51));
    const wish = { mps: Math.min(steps * stepMps, topMps) };
    this.wish.value = wish;
    await this.station.command({ type: "set_speed_limit", speed_mps: wish.mps });
    if (this.wish.value === wish) this.wish.value = null;
  }
}
