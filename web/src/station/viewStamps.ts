/** The views besides the map that the operator is looking at, such as cameras. */
export class ViewStamps {
  readonly #views = new Set<() => number | null>();

  /** The view gives the stamp of what it last drew, or null if nothing. Returns how to withdraw. */
  register(view: () => number | null): () => void {
    this.#views.add(view);
    return () => void this.#views.delete(view);
  }

  /** A command is only as fresh as the oldest thing that it may have been based on. */
  oldest(mapStamp: number): number {
    return Math.min(mapStamp, ...[...this.#views].map((view) => view() ?? mapStamp));
  }
}
