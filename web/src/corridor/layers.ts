import { chevron, footprint, frontOf } from "../geometry/body";
import { shifted } from "../geometry/plane";
import type { Corridor, Pose, VehicleProfile } from "../protocol";
import type { Layer } from "../scene/layer";
import { faded, palette } from "../scene/palette";
import type { Pen } from "../scene/pen";
import type { Drafting } from "./drafting";
import { sharesSegment } from "./edits";
import { exampleDrag } from "./example";
import { handlesOf } from "./handles";
import { type Outline, outlinesOf } from "./outline";
import type { CorridorTool } from "./tool";

const LOOKS = {
  accepted: { colour: palette.corridor, dash: [], tint: 0.09 },
  pending: { colour: palette.pending, dash: [9, 6], tint: 0.05 },
  invalid: { colour: palette.danger, dash: [3, 5], tint: 0.08 },
};
const ARROW_SPACING_WHEELBASES = 2.5;

function drawSegment(pen: Pen, outline: Outline, accepted: boolean, profile: VehicleProfile): void {
  const { left, right, spline, segment } = outline;
  const standing = accepted ? "accepted" : "pending";
  const { colour, dash, tint } = LOOKS[outline.fault ? "invalid" : standing];
  pen.shape([...left, ...right.toReversed()], { fill: faded(colour, tint) });
  const edge = { stroke: colour, dash };
  pen.line([...(outline.opensLeg ? right.slice(0, 1) : []), ...left], edge);
  pen.line([...right, ...(outline.closesLeg ? left.slice(-1) : [])], edge);
  pen.line(outline.centre, { stroke: faded(colour, 0.55), width: 1, dash });
  const arrows = Math.ceil(spline.lengthM / (ARROW_SPACING_WHEELBASES * profile.wheelbase_m));
  for (let i = 0; i < Math.min(arrows, 30); i++) {
    const pose = spline.at((i + 0.5) / arrows);
    const size = (segment.reverse ? -0.2 : 0.2) * profile.width_m;
    pen.line(chevron(pose, size), { stroke: faded(colour, 0.7) });
  }
}

function drawGhost(pen: Pen, pose: Pose, profile: VehicleProfile, colour: string, opacity = 1) {
  const stroke = faded(colour, opacity);
  if (opacity === 1) pen.keepClear(footprint(pose, profile));
  pen.shape(footprint(pose, profile), { stroke, fill: faded(colour, 0.16 * opacity) });
  pen.line(chevron(shifted(pose, 0.75 * profile.wheelbase_m), profile.width_m / 4), { stroke });
}

/** The corridor on the ground, and what the operator can grab or is drawing above the rest. */
export function corridorLayers(drafting: Drafting, tool: CorridorTool, invites: () => boolean) {
  const { editor, profile } = drafting;
  const drawExample = exampleDrag();
  const hovering = () => tool.source.peek() === "hover";
  const onScreen = () => (hovering() ? null : tool.preview) ?? editor.shown.peek();
  const isAccepted = (corridor: Corridor, index: number) =>
    sharesSegment(corridor, index, editor.inForce.peek());

  function drawHover(pen: Pen): void {
    const { preview } = tool;
    const next = preview && outlinesOf(preview, profile).at(-1);
    if (!next || next.fault) return;
    pen.line(next.centre, { stroke: faded(palette.pending, 0.4), width: 1, dash: [4, 5] });
    drawGhost(pen, next.segment.end, profile, palette.pending, 0.45);
  }

  function drawHandles(pen: Pen, corridor: Corridor): void {
    const held = tool.gesture?.kind === "handle" ? tool.gesture.key : "";
    for (const { key, kind, at } of handlesOf(corridor, profile)) {
      if (key === held) pen.dot(at, 10, { stroke: palette.text, fill: faded(palette.text, 0.2) });
      if (kind === "pose") pen.dot(at, 5, { fill: palette.corridor, stroke: palette.unknown });
      else pen.dot(at, 3.25, { fill: palette.unknown, stroke: palette.corridor });
    }
  }

  function drawPoses(pen: Pen, corridor: Corridor): void {
    const outlines = outlinesOf(corridor, profile);
    for (const [index, { segment, fault, spline }] of outlines.entries()) {
      const { end, reverse } = segment;
      const accepted = isAccepted(corridor, index);
      if (fault) {
        drawGhost(pen, end, profile, palette.danger);
        pen.label(end, fault, palette.danger, 40);
      } else if (!accepted || index === outlines.length - 1) {
        drawGhost(pen, end, profile, accepted ? palette.corridor : palette.pending);
      } else {
        pen.line([end, shifted(end, frontOf(profile))], { stroke: palette.corridor });
      }
      if (reverse && !fault) pen.label(spline.at(0.5), "Reverse", palette.pending, -30);
    }
    const newest = outlines.findLast((_, index) => !isAccepted(corridor, index));
    if (newest && hovering()) pen.label(newest.segment.end, "Pending", palette.pending, 34);
  }

  const ground: Layer = {
    legend: {
      title: "Corridor",
      entries: [
        { label: "Accepted", colour: palette.corridor, mark: "line" },
        { label: "Pending", colour: palette.pending, mark: "dashes" },
      ],
    },
    draw({ pen }) {
      const corridor = onScreen();
      if (!corridor) return;
      for (const [index, outline] of outlinesOf(corridor, profile).entries()) {
        drawSegment(pen, outline, isAccepted(corridor, index), profile);
      }
    },
  };
  const overlay: Layer = {
    draw(frame) {
      const corridor = onScreen();
      if (corridor) drawPoses(frame.pen, corridor);
      else if (invites()) drawExample(frame, drafting.route);
      if (corridor && tool.handles.length && !frame.inset) drawHandles(frame.pen, corridor);
      if (hovering()) drawHover(frame.pen);
    },
  };
  return { ground, overlay };
}
