import type { Hint } from "../guidance/hint";
import type { Choosing } from "./choosing";

const BLOCKED = ["no_way_through", "start_blocked", "too_tight", "end_blocked"];

export function suggestHint(choosing: Choosing, reasonCode = ""): Hint {
  const marked = choosing.marked.value;
  const options = choosing.options.value;
  if (marked) {
    const what = marked.option ? `${marked.option.title} is marked` : "A stop is marked";
    return { text: `${what}. Press Enter or click it again to confirm; Esc drops it.` };
  }
  if (choosing.pending.value) return { text: "Sent, and waiting for the vehicle." };
  if (choosing.destinationStop.value) {
    const text = "The path passes the destination. Press D, then Enter, to stop there.";
    return { text, tone: "caution" };
  }
  if (options.length && BLOCKED.includes(reasonCode)) {
    return { text: "The picked path is blocked. Pick another.", tone: "caution" };
  }
  if (choosing.stopChosen.value) {
    return { text: "The drive ends at the stop you chose. Pick another path to go on from there." };
  }
  if (options.length && options.every((option) => option.reverse || option.cutShort)) {
    const back = options.some((option) => option.reverse) ? "a way back" : "how far to go";
    return { text: `No way through has been seen. Pick ${back}, then confirm.`, tone: "caution" };
  }
  if (options.length) {
    return choosing.hasPath.value
      ? { text: "Pick the next path before the vehicle reaches the end of this one." }
      : { text: "Click a path, or mark it with an arrow key. Nothing moves until you confirm." };
  }
  if (choosing.nothingFound.value) {
    const text = "The vehicle has found no free way on. Draw a corridor (2), or drive it (1).";
    return { text, tone: "caution" };
  }
  return choosing.hasPath.value
    ? { text: "More paths follow as the vehicle nears the end. Click the path to stop sooner." }
    : { text: "The vehicle is looking for paths…" };
}
