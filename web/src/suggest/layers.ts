import { chevron, footprint } from "../geometry/body";
import { shifted } from "../geometry/plane";
import type { Pose, VehicleProfile } from "../protocol";
import type { Layer } from "../scene/layer";
import { faded, palette } from "../scene/palette";
import type { Pen } from "../scene/pen";
import type { Scene } from "../scene/scene";
import type { Choosing } from "./choosing";
import { COLOURS, type Option } from "./options";
import { TAG_LIFT_PX, tagAnchor } from "./tags";
import type { ChoosingTool } from "./tool";
import type { Way } from "./ways";

const LOOKS = {
  passedOver: { tint: 0.04, line: 0.4, width: 1.5 },
  offered: { tint: 0.13, line: 0.9, width: 2 },
  hovered: { tint: 0.24, line: 1, width: 3 },
  marked: { tint: 0.36, line: 1, width: 3.5 },
};
const PENDING_DASH = [9, 6];
const POSES_PER_ARROW = 6;

function outline({ poses }: Way, profile: VehicleProfile): Pose[] {
  const side = (sign: number) =>
    poses.map((pose) => shifted(pose, 0, (sign * profile.width_m) / 2));
  return [...side(1), ...side(-1).toReversed()];
}

function drawArrows(pen: Pen, { poses, reverse }: Way, stroke: string, profile: VehicleProfile) {
  // Counted from the end, so that they stand still while the vehicle uses up the start.
  for (const [index, pose] of poses.toReversed().entries()) {
    if (index % POSES_PER_ARROW !== POSES_PER_ARROW / 2) continue;
    pen.line(chevron(pose, (reverse ? -0.25 : 0.25) * profile.width_m), { stroke });
  }
}

/** The paths on the ground, and their names and the places to stop above the rest. */
export function suggestLayers(choosing: Choosing, tool: ChoosingTool, scene: Scene) {
  const { profile } = choosing;

  function lookOf(option: Option) {
    const marked = choosing.marked.peek()?.option;
    if (marked?.id === option.id) return LOOKS.marked;
    if (tool.hovered?.option?.id === option.id) return LOOKS.hovered;
    return marked ? LOOKS.passedOver : LOOKS.offered;
  }

  function drawStanding(pen: Pen, pose: Pose | undefined, colour: string, opacity = 1): void {
    if (!pose) return;
    const style = { stroke: faded(colour, opacity), fill: faded(colour, 0.14 * opacity) };
    pen.shape(footprint(pose, profile), style);
  }

  function drawOption(pen: Pen, option: Option): void {
    const { tint, line, width } = lookOf(option);
    const stroke = faded(option.colour, line);
    pen.shape(outline(option, profile), { fill: faded(option.colour, tint) });
    pen.line(option.poses, { stroke, width });
    drawArrows(pen, option, stroke, profile);
    drawStanding(pen, option.poses.at(-1), option.colour, line);
  }

  function nameOption(pen: Pen, option: Option): void {
    const anchor = tagAnchor(option, scene.view.projection);
    if (!anchor) return;
    const marked = lookOf(option) === LOOKS.marked;
    const note = marked ? " · Enter confirms" : option.cutShort ? " · no way on" : "";
    pen.label(anchor, option.title + note, option.colour, TAG_LIFT_PX, option.id);
    pen.signpost(anchor, option.title, option.colour, option.id);
  }

  const ground: Layer = {
    legend: {
      title: "Suggestions",
      entries: [
        { label: "On offer, one colour each", colour: COLOURS[0] ?? palette.text, mark: "line" },
        { label: "Picked", colour: palette.corridor, mark: "outline" },
        { label: "Pending", colour: palette.pending, mark: "dashes" },
      ],
    },
    draw({ pen }) {
      const byEmphasis = (a: Option, b: Option) => lookOf(a).tint - lookOf(b).tint;
      for (const option of choosing.options.peek().toSorted(byEmphasis)) drawOption(pen, option);
      const picked = choosing.ahead.peek();
      for (const way of picked) {
        const style = { stroke: palette.corridor, fill: faded(palette.corridor, 0.14) };
        pen.shape(outline(way, profile), style);
        drawArrows(pen, way, palette.corridor, profile);
      }
      if (choosing.stopChosen.peek())
        drawStanding(pen, picked.at(-1)?.poses.at(-1), palette.corridor);
      const sent = choosing.pending.peek()?.option;
      if (sent) pen.shape(outline(sent, profile), { stroke: palette.pending, dash: PENDING_DASH });
    },
  };
  const overlay: Layer = {
    draw({ pen }) {
      for (const option of choosing.options.peek()) nameOption(pen, option);
      const [marked, sent] = [choosing.marked.peek()?.stop, choosing.pending.peek()];
      drawStanding(pen, tool.hovered?.stop, palette.pending, 0.45);
      drawStanding(pen, marked ?? sent?.stop, palette.pending);
      if (marked) pen.label(marked, "Stop here · Enter confirms", palette.pending, -34);
      const sentEnd = sent?.stop ?? sent?.option.poses.at(-1);
      if (sentEnd) pen.label(sentEnd, "Pending", palette.pending, -34);
    },
  };
  return { ground, overlay };
}
