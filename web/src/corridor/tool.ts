import { signal } from "@preact/signals";
import { bearing, distance, type Point, shifted } from "../geometry/plane";
import type { Corridor } from "../protocol";
import type { Pointer, Tool } from "../scene/layer";
import type { Projection } from "../scene/projection";
import type { Drafting } from "./drafting";
import { endOf } from "./edits";
import { type Handle, handlesOf } from "./handles";

const GRAB_RADIUS_PX = 9;
/** A shorter drag is a click, whose direction would be noise. */
const HEADING_DRAG_PX = 12;
const HANDLE_DRAG_PX = 3;
const KEY_STEP_PX = 10;
const KEY_START_WHEELBASES = 5;

/** An edit in the making: a new pose, or a handle on its way somewhere. */
type Gesture =
  | { kind: "place"; at: Point; yaw: number | null; shift: boolean }
  | { kind: "handle"; key: string; at: Point | null };

/** Turns pointer and keys into corridor edits. Both work the same gestures. */
export class CorridorTool implements Tool {
  /** What is making the gesture. A hovering pointer only shows what a click would do. */
  readonly source = signal<"hover" | "pointer" | "keys">("hover");
  gesture: Gesture | null = null;
  #pressedAt: Point = { x: 0, y: 0 };

  constructor(
    private readonly drafting: Drafting,
    private readonly mayEdit: () => boolean,
  ) {}

  get busy(): boolean {
    return this.source.peek() === "pointer";
  }

  get cursor(): string {
    if (!this.mayEdit()) return "default";
    if (this.gesture?.kind !== "handle") return "crosshair";
    return this.busy ? "grabbing" : "grab";
  }

  get handles(): Handle[] {
    const shown = this.drafting.editor.shown.peek();
    return shown && this.mayEdit() ? handlesOf(shown, this.drafting.profile) : [];
  }

  /** The corridor as it would be if the gesture ended now. */
  get preview(): Corridor | null {
    const { gesture } = this;
    if (!gesture?.at) return null;
    if (gesture.kind === "handle") return this.#held()?.draggedTo(gesture.at) ?? null;
    return this.drafting.extendedTo(gesture.at, gesture.yaw, gesture.shift);
  }

  press(pointer: Pointer): void {
    this.gesture = this.#gestureAt(pointer);
    this.source.value = this.gesture ? "pointer" : "hover";
    this.#pressedAt = pointer.screen;
  }

  point(pointer: Pointer | null): void {
    if (this.source.peek() === "hover") this.gesture = pointer && this.#gestureAt(pointer);
    const ground = pointer?.projection.toGround(pointer.screen);
    const { gesture } = this;
    if (!this.busy || !gesture || !pointer || !ground) return;
    const draggedPx = distance(this.#pressedAt, pointer.screen);
    if (gesture.kind === "place") {
      gesture.yaw = draggedPx < HEADING_DRAG_PX ? null : bearing(gesture.at, ground);
      gesture.shift = pointer.shift;
    } else if (gesture.at || draggedPx >= HANDLE_DRAG_PX) {
      gesture.at = ground;
    }
  }

  release(pointer: Pointer): void {
    if (!this.busy) return;
    this.point(pointer);
    this.commit();
    this.abort();
  }

  abort(): void {
    this.gesture = null;
    this.source.value = "hover";
  }

  /** An edit that breaks a rule stays in hand, to be corrected. */
  commit(): void {
    const { preview } = this;
    if (!preview || this.drafting.submit(preview)) this.abort();
  }

  /** Moves what the keys hold, in screen directions. The first press brings up a new pose. */
  nudge(right: number, down: number, projection: Projection): void {
    const fresh = this.source.peek() !== "keys";
    const gesture = this.#keyGesture();
    const from = gesture?.at ?? this.#held()?.at;
    const screen = from && projection.toScreen(from);
    if (fresh || !gesture || !screen) return;
    const to = { x: screen.x + right * KEY_STEP_PX, y: screen.y + down * KEY_STEP_PX };
    gesture.at = projection.toGround(to) ?? from;
  }

  turn(angle: number): void {
    const gesture = this.#keyGesture();
    const { preview } = this;
    if (gesture?.kind === "place" && preview) gesture.yaw = endOf(preview).yaw + angle;
  }

  /** Gives the keys the next handle along the corridor, or the one before. */
  selectHandle(step: 1 | -1): void {
    if (this.busy) return;
    const { handles } = this;
    const held = this.source.peek() === "keys" ? this.#held() : undefined;
    const from = held ? handles.indexOf(held) : Math.min(0, -step);
    const handle = handles.at((from + step) % handles.length);
    if (!handle) return;
    this.gesture = { kind: "handle", key: handle.key, at: null };
    this.source.value = "keys";
  }

  #held(): Handle | undefined {
    const { gesture } = this;
    if (gesture?.kind !== "handle") return undefined;
    return this.handles.find(({ key }) => key === gesture.key);
  }

  #keyGesture(): Gesture | null {
    const { tip, reverse, profile } = this.drafting;
    if (this.busy || !tip || !this.mayEdit()) return null;
    if (this.source.peek() !== "keys") {
      const aheadM = KEY_START_WHEELBASES * profile.wheelbase_m;
      const at = shifted(tip, reverse.peek() ? -aheadM / 2 : aheadM);
      this.gesture = { kind: "place", at, yaw: null, shift: false };
      this.source.value = "keys";
    }
    return this.gesture;
  }

  #gestureAt({ screen, projection, shift }: Pointer): Gesture | null {
    const at = projection.toGround(screen);
    if (!at || !this.mayEdit()) return null;
    let nearest = { key: "", awayPx: GRAB_RADIUS_PX };
    for (const handle of this.handles) {
      const drawn = projection.toScreen(handle.at);
      const awayPx = drawn ? distance(drawn, screen) : Number.POSITIVE_INFINITY;
      if (awayPx < nearest.awayPx) nearest = { key: handle.key, awayPx };
    }
    if (nearest.key) return { kind: "handle", key: nearest.key, at: null };
    return { kind: "place", at, yaw: null, shift };
  }
}
