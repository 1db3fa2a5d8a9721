import { signal } from "@preact/signals";

const SHOWN_MS = 7000;
const MAX_NOTICES = 3;

interface Notice {
  text: string;
  tone: "caution" | "good";
  /** What it can be withdrawn by, such as the type of a request that was refused. */
  about?: string;
}

/** Refusals and other short-lived messages for the operator. */
export class Notices {
  readonly shown = signal<Notice[]>([]);

  post(text: string, tone: Notice["tone"] = "caution", about?: string): void {
    const notice = { text, tone, about };
    const others = this.shown.peek().filter((other) => other.text !== text);
    this.shown.value = [...others, notice].slice(-MAX_NOTICES);
    setTimeout(() => this.dismiss(notice), SHOWN_MS);
  }

  withdraw(about: string): void {
    for (const notice of this.shown.peek()) if (notice.about === about) this.dismiss(notice);
  }

  dismiss(notice: Notice): void {
    this.shown.value = this.shown.peek().filter((other) => other !== notice);
  }
}
