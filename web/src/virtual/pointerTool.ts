import { angleBetween, bearing, type Point } from "../geometry/plane";
import type { Pose } from "../protocol";
import type { Pointer, Tool } from "../scene/layer";
import { BEHIND_RAD } from "./wishes";

/** While the button is down, the virtual vehicle drives toward the pointer. */
export class PointerTool implements Tool {
  readonly busy = false;
  readonly cursor = "crosshair";
  /** The gear is chosen at the press, so that it cannot flip under a moving pointer. */
  lure: { point: Point; reverse: boolean } | null = null;

  constructor(private readonly pose: () => Pose | null) {}

  press({ screen, projection }: Pointer): void {
    const [point, pose] = [projection.toGround(screen), this.pose()];
    if (!point || !pose) return;
    this.lure = { point, reverse: angleBetween(bearing(pose, point), pose.yaw) > BEHIND_RAD };
  }

  point(pointer: Pointer | null): void {
    const point = pointer?.projection.toGround(pointer.screen);
    if (this.lure && point) this.lure.point = point;
  }

  release(): void {
    this.lure = null;
  }

  abort(): void {
    this.lure = null;
  }
}
