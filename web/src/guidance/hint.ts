/** What to do next, in one line. */
export interface Hint {
  text: string;
  tone?: "caution" | "danger" | "good";
}
