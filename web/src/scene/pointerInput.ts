import type { Scene } from "./scene";

const ZOOM_PER_WHEEL_PIXEL = 0.0015;
const WHEEL_LINE_PX = 30;

/** The primary button works the tool; any other, or a modifier, pans. Returns how to detach. */
export function attachPointer(canvas: HTMLCanvasElement, scene: Scene): () => void {
  const listening = new AbortController();
  const { signal } = listening;
  let drag: { kind: "pan" | "tool"; pointerId: number } | null = null;

  const track = (event: MouseEvent) => {
    const { left, top } = canvas.getBoundingClientRect();
    const screen = { x: event.clientX - left, y: event.clientY - top };
    scene.pointer = { screen, shift: event.shiftKey };
    return scene.aim(scene.pointer);
  };
  const isOtherFinger = (event: PointerEvent) => drag && drag.pointerId !== event.pointerId;
  const on = <K extends keyof HTMLElementEventMap>(
    type: K,
    listener: (event: HTMLElementEventMap[K]) => void,
  ) => canvas.addEventListener(type, listener, { signal, passive: false });

  on("pointerdown", (event) => {
    if (drag) return;
    const pans = event.button !== 0 || event.ctrlKey || event.metaKey || event.altKey;
    drag = { kind: pans || !scene.tool ? "pan" : "tool", pointerId: event.pointerId };
    canvas.setPointerCapture(event.pointerId);
    const pointer = track(event);
    if (drag.kind === "tool") scene.tool?.press(pointer);
  });
  on("pointermove", (event) => {
    if (isOtherFinger(event)) return;
    const before = scene.pointer?.screen;
    const { screen } = track(event);
    if (drag?.kind === "pan" && before) scene.view.pan(screen.x - before.x, screen.y - before.y);
  });
  on("pointerup", (event) => {
    if (isOtherFinger(event)) return;
    if (drag?.kind === "tool") scene.tool?.release(track(event));
    drag = null;
  });
  on("pointerleave", () => {
    scene.pointer = null;
  });
  on("contextmenu", (event) => event.preventDefault());
  on("wheel", (event) => {
    event.preventDefault();
    if (drag?.kind === "tool") return;
    const pixels = event.deltaY * (event.deltaMode === event.DOM_DELTA_PIXEL ? 1 : WHEEL_LINE_PX);
    scene.view.zoom(Math.exp(-pixels * ZOOM_PER_WHEEL_PIXEL), track(event).screen);
  });

  const abort = () => {
    scene.tool?.abort();
    scene.pointer = drag = null;
  };
  on("pointercancel", abort);
  window.addEventListener("blur", abort, { signal });
  // Shift changes the preview even while the pointer rests.
  const trackShift = (event: KeyboardEvent) => {
    if (scene.pointer) scene.pointer.shift = event.shiftKey;
  };
  window.addEventListener("keydown", trackShift, { signal });
  window.addEventListener("keyup", trackShift, { signal });
  return () => listening.abort();
}
