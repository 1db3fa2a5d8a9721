import type { Pose } from "../protocol";
import type { Projection } from "../scene/projection";
import type { Way } from "./ways";

export const TAG_LIFT_PX = 30;
/** Clear of the signposts at the map's edge, and of the toolbars. */
const INSET_PX = { side: 90, top: 145, bottom: 150 };

/** Where a path's name goes: at its end, or at the last of it that is well in view. */
export function tagAnchor({ poses }: Way, projection: Projection): Pose | undefined {
  const inView = (pose: Pose) => {
    const at = projection.toScreen(pose);
    if (!at || at.y < INSET_PX.top || at.y > projection.height - INSET_PX.bottom) return false;
    return at.x > INSET_PX.side && at.x < projection.width - INSET_PX.side;
  };
  // The first half may be shared with other paths, and so names none of them.
  return poses.slice(poses.length / 2).findLast(inView) ?? poses.at(-1);
}
