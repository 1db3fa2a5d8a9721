import { distance, type Point } from "../geometry/plane";
import type { Pointer, Tool } from "../scene/layer";
import type { Choice, Choosing } from "./choosing";
import type { Option } from "./options";
import { distanceTo, stopPose } from "./ways";

/** In vehicle widths. */
const REACH = 0.9;
const LOYALTY = 0.3;

/** A click marks what is under the pointer, and a second click on it confirms. */
export class ChoosingTool implements Tool {
  hovered: Choice | null = null;
  #pressed = false;

  constructor(private readonly choosing: Choosing) {}

  get busy(): boolean {
    return this.#pressed;
  }

  get cursor(): string {
    return this.hovered ? "pointer" : "default";
  }

  point(pointer: Pointer | null): void {
    this.hovered = pointer && this.choosing.enabled ? this.#under(pointer) : null;
  }

  press(): void {
    this.#pressed = true;
  }

  release(pointer: Pointer): void {
    if (!this.#pressed) return;
    this.#pressed = false;
    this.point(pointer);
    if (this.#isMarked(this.hovered)) void this.choosing.confirm();
    else this.choosing.mark(this.hovered);
  }

  abort(): void {
    this.#pressed = false;
    this.hovered = null;
  }

  #isMarked(choice: Choice | null): boolean {
    const { marked, profile } = this.choosing;
    const { option, stop } = marked.value ?? {};
    if (choice?.stop) return Boolean(stop && distance(stop, choice.stop) < profile.width_m);
    return Boolean(option && option.id === choice?.option.id);
  }

  #under(pointer: Pointer): Choice | null {
    const { options, ahead, profile, destination } = this.choosing;
    const tagged = options.value.find(({ id }) => id === pointer.tag);
    if (tagged) return { option: tagged };
    const point = pointer.projection.toGround(pointer.screen);
    if (!point) return null;
    // Where suggestions run together, the one under the pointer must not change by itself.
    const held = (this.choosing.marked.value?.option ?? this.hovered?.option)?.id;
    const widthsTo = (option: Option) =>
      distanceTo(option, point) / profile.width_m - (option.id === held ? LOYALTY : 0);
    const option = options.value.toSorted((a, b) => widthsTo(a) - widthsTo(b))[0];
    const onPicked = ahead.value.some((way) => distanceTo(way, point) < profile.width_m / 2);
    if (option && !onPicked && widthsTo(option) < REACH) return { option };
    const wanted: Point =
      destination && distance(destination, point) < profile.width_m ? destination : point;
    const stop = stopPose(ahead.value, wanted, profile);
    return stop && { stop };
  }
}
