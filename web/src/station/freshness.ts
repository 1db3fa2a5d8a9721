/** Data this much later than the link's usual delay is shown as stale. */
export const STALE_AFTER_S = 1;

/** Each state may raise the usual delay this much, so a slower link soon counts as normal. */
const CREEP_S = 0.03;

/**
 * How overdue the newest state is. Arrival times alone would not do: the backlog that follows a
 * stall has only just arrived, and is old.
 */
export class Freshness {
  #usualOffsetS = Number.POSITIVE_INFINITY;
  #stamp: number | null = null;

  /** Time stands still, as in a paused replay, so nothing is guessed ahead. */
  get paused(): boolean {
    return false;
  }

  note(stamp: number, nowS: number): void {
    this.#usualOffsetS = Math.min(nowS - stamp, this.#usualOffsetS + CREEP_S);
    this.#stamp = stamp;
  }

  /** How late something with this stamp is by now; by default, the newest state. */
  overdueS(nowS: number, stamp = this.#stamp): number {
    return stamp === null ? 0 : Math.max(0, nowS - stamp - this.#usualOffsetS);
  }
}
