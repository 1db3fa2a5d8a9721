import { signal } from "@preact/signals";

const SHOWN_MS = 7000;
const MAX_NOTICES = 3;

/** Refusals and other short-lived messages for the operator. */
export class Notices {
  readonly shown = signal<{ text: string }[]>([]);

  post(text: string): void {
    const notice = { text };
    const others = this.shown.peek().filter((other) => other.text !== text);
    this.shown.value = [...others, notice].slice(-MAX_NOTICES);
    setTimeout(() => this.dismiss(notice), SHOWN_MS);
  }

  dismiss(notice: { text: string }): void {
    this.shown.value = this.shown.peek().filter((other) => other !== notice);
  }
}
