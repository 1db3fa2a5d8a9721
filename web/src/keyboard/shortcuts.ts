export interface Shortcut {
  /** As `keyName` spells them. */
  keys: string[];
  /** For the help page. */
  does: string;
  /** Whether holding the key repeats it. */
  repeats?: boolean;
  /** While false, the key goes to the next shortcut that has it. */
  when?(): boolean;
  /** Without it, this is only a line of the help. */
  run?(key: string): unknown;
}

/** Screen directions: right and down. */
export const ARROWS: Record<string, [number, number]> = {
  ArrowLeft: [-1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
  ArrowRight: [1, 0],
};

/** Shift is named only where it does not already change the character. */
function keyName(event: KeyboardEvent): string {
  const isCharacter = event.key.length === 1;
  // Windows reports AltGr, which many layouts need for brackets, as Ctrl and Alt together.
  const control = (event.ctrlKey && !event.altKey) || event.metaKey;
  return [
    control ? "Ctrl+" : "",
    event.altKey && !isCharacter ? "Alt+" : "",
    event.shiftKey && !isCharacter ? "Shift+" : "",
    isCharacter ? event.key.toUpperCase() : event.key,
  ].join("");
}

/** Shift is hold-to-drive, so a key that means nothing with it keeps its plain meaning. */
function namesOf(event: KeyboardEvent): string[] {
  const name = keyName(event);
  if (!event.shiftKey) return [name];
  const digit = name.length === 1 ? event.code.match(/^Digit(\d)$/)?.[1] : undefined;
  return [name, digit ?? name.replace("Shift+", "")];
}

/** Keys that the focused control needs for itself. */
function belongsToControl({ key, target }: KeyboardEvent): boolean {
  if (target instanceof HTMLSelectElement) return /^(Arrow|Enter)/.test(key);
  if (target instanceof HTMLInputElement) return /^(Arrow|Page|Home|End)/.test(key);
  return key === "Enter" && target instanceof Element && target.matches("button, a, summary");
}

/**
 * For a key that was meant for the scene: the Enter that follows it must not press whichever button
 * had the focus. Tab still goes on from there.
 */
export function leaveControl({ key, target }: KeyboardEvent): void {
  if (key !== "Shift" && target instanceof HTMLElement) target.blur();
}

const isTyping = ({ target }: KeyboardEvent) =>
  target instanceof Element &&
  target.matches("textarea, input:not([type=range], [type=checkbox], [type=radio])");

/**
 * Space stops, whatever has the focus or is held down, except in a text field; the driving view
 * has none. Returns how to stop listening.
 */
export function listenForKeys(shortcuts: () => Shortcut[], stop: () => void): () => void {
  const listening = new AbortController();
  const options = { capture: true, signal: listening.signal };
  const onKeyDown = (event: KeyboardEvent) => {
    if (isTyping(event)) return;
    if (event.key === " ") {
      event.preventDefault();
      if (!event.repeat) stop();
      return;
    }
    if (belongsToControl(event)) return;
    const live = shortcuts().filter(({ run, when }) => run && (when?.() ?? true));
    const bound = (name: string) => live.find(({ keys }) => keys.includes(name));
    const key = namesOf(event).find(bound);
    const shortcut = key && bound(key);
    if (!shortcut) return;
    event.preventDefault();
    leaveControl(event);
    if (!event.repeat || shortcut.repeats) shortcut.run?.(key);
  };
  window.addEventListener("keydown", onKeyDown, options);
  // Browsers press a focused button when Space comes up.
  const onKeyUp = (event: KeyboardEvent) => {
    if (event.key === " " && !isTyping(event)) event.preventDefault();
  };
  window.addEventListener("keyup", onKeyUp, options);
  return () => listening.abort();
}
