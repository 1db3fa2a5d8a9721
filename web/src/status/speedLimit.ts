import { computed, signal } from "@preact/signals";
import { KMH_PER_MPS } from "../geometry/units";
import type { Helm } from "../modes/helm";
import type { Station } from "../station/station";

/** Steps the vehicle's speed limit. Quick presses add up, however slow the link. */
export class SpeedLimit {
  /** Sent and not yet answered. */
  readonly wish = signal<{ mps: number } | null>(null);

  /** Direct driving has a limit of its own, and a vehicle tells only that of the mode it is in. */
  readonly shownMps = computed(() => {
    const state = this.station.picture.value?.state.value;
    if ((state?.mode === "direct") !== (this.helm.selected.value === "direct")) return undefined;
    return this.wish.value?.mps ?? state?.speed_limit_mps;
  });

  constructor(
    private readonly station: Station,
    private readonly helm: Helm,
  ) {}

  async step(direction: 1 | -1): Promise<void> {
    const picture = this.station.picture.value;
    const nowMps = this.shownMps.value;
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
