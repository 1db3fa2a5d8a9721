import { signal } from "@preact/signals";
import { chevron, footprint } from "../geometry/body";
import { bearing, distance, type Point, shifted } from "../geometry/plane";
import type { Arrangement } from "../modes/arrangement";
import type { Pose } from "../protocol";
import type { Frame, Layer, Pointer, Tool } from "../scene/layer";
import { sceneLayers } from "../scene/layers";
import { faded, palette } from "../scene/palette";
import type { Station } from "../station/station";

/** A shorter drag is a click, which keeps the heading. */
const TURNING_DRAG_PX = 10;

/** Restarts a simulated vehicle where the operator puts it. It borrows the pointer from the mode. */
export class StartMover implements Tool, Layer {
  readonly active = signal(false);
  readonly cursor = "crosshair";
  #ghost: Pose | null = null;
  #pressedAt: Point | null = null;
  #asking = false;

  constructor(private readonly station: Station) {
    station.boot.subscribe(() => {
      this.active.value = false;
      this.abort();
    });
  }

  get busy(): boolean {
    return this.#pressedAt !== null;
  }

  toggle(): void {
    this.active.value = !this.active.value;
    this.abort();
  }

  /** The mode's arrangement, with this tool in place of its own while the start is being moved. */
  over(mode: Arrangement): Arrangement {
    if (!this.active.value) return mode;
    const leave = { keys: ["Escape"], does: "Keep the start", run: () => this.toggle() };
    return {
      ...mode,
      tool: this,
      layers: [...sceneLayers(null), this],
      shortcuts: [leave, ...mode.shortcuts],
      gestures: [{ keys: ["Drag"], does: "Place the start, and turn it" }],
      hint: () => ({ text: "Press where the vehicle should start, and drag the way it faces." }),
    };
  }

  press(pointer: Pointer): void {
    this.point(pointer);
    if (this.#ghost && !this.#asking) this.#pressedAt = pointer.screen;
  }

  point(pointer: Pointer | null): void {
    if (this.#asking) return;
    const ground = pointer?.projection.toGround(pointer.screen);
    if (!this.#pressedAt) {
      const yaw = this.station.picture.peek()?.shown?.pose.yaw ?? 0;
      this.#ghost = ground ? { x: ground.x, y: ground.y, yaw } : null;
    } else if (pointer && ground && this.#ghost) {
      const turning = distance(this.#pressedAt, pointer.screen) > TURNING_DRAG_PX;
      if (turning) this.#ghost = { ...this.#ghost, yaw: bearing(this.#ghost, ground) };
    }
  }

  async release(pointer: Pointer): Promise<void> {
    if (!this.#pressedAt) return;
    this.point(pointer);
    this.#pressedAt = null;
    const scenario = this.station.picture.peek()?.hello.scenario;
    if (!scenario || !this.#ghost) return;
    this.#asking = true;
    await this.station.command({ type: "load_scenario", scenario, start: this.#ghost });
    this.#asking = false;
  }

  abort(): void {
    this.#ghost = this.#pressedAt = null;
  }

  draw({ pen, picture: { profile } }: Frame): void {
    if (!this.#ghost) return;
    const stroke = this.#asking ? palette.pending : palette.corridor;
    pen.shape(footprint(this.#ghost, profile), { stroke, fill: faded(stroke, 0.2) });
    pen.line(chevron(shifted(this.#ghost, profile.wheelbase_m), profile.width_m / 4), { stroke });
    pen.label(this.#ghost, "Start", stroke);
  }
}
