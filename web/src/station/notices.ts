import { signal } from "@preact/signals";

const SHOWN_MS = 7000;
const MAX_NOTICES = 3;

interface Notice {
  text: string;
  tone: "caution" | "good";
}

/** Refusals and other short-lived messages for the operator. */
export class Notices {
  readonly shown = signal<Notice[]>([]);

  post(text: string, tone: Notice["tone"] = "caution"): void {
    const notice = { text, tone };
    const others = this.shown.peek().filter((other) => other.text !== text);
    this.shown.value = [...others, notice].slice(-MAX_NOTICES);
    setTimeout(() => this.dismiss(notice), SHOWN_MS);
  }

  dismiss(notice: Notice): void {
    this.shown.value = this.shown.peek().filter((other) => other !== notice);
  }
}
