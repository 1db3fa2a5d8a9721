/** Something that happens, as opposed to a signal's value that lasts. */
export class Emitter<T = void> {
  readonly #listeners = new Set<(value: T) => unknown>();

  /** Returns how to stop listening. */
  listen(listener: (value: T) => unknown): () => void {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  emit(value: T): void {
    for (const listener of [...this.#listeners]) listener(value);
  }
}
