import { chevron, footprint, frontOf } from "../geometry/body";
import { shifted } from "../geometry/plane";
import {
  type Goal,
  type Manoeuvre,
  type Pose,
  unpackPoints,
  type VehicleProfile,
} from "../protocol";
import type { Layer } from "../scene/layer";
import { faded, palette } from "../scene/palette";
import type { Pen } from "../scene/pen";
import { knobOf, middleOf } from "./ghost";
import type { Goals } from "./goals";
import { posesOf, Rehearsal } from "./rehearsal";
import type { GoalTool } from "./tool";

const POINTS_PER_ARROW = 8;
const LABELLED_REVERSALS = 4;
const REFUSALS: Record<string, string> = {
  goal_occupied: "Occupied",
  goal_unreachable: "Unreachable",
  no_manoeuvre: "No manoeuvre",
  goal_too_far: "Too far",
};

export const freeSpaceLayer: Layer = {
  legend: {
    title: "Free-space polygon",
    entries: [{ label: "Open ground, seen or not", colour: palette.bounds, mark: "line" }],
  },
  draw({ pen, picture }) {
    for (const ring of picture.latest("free_space_polygon").peek()?.rings ?? []) {
      pen.shape(unpackPoints(ring), { stroke: faded(palette.bounds, 0.35), width: 1 });
    }
  },
};

/** The manoeuvres on the ground, and the ghosts above the rest. */
export function goalLayers(goals: Goals, tool: GoalTool, profile: VehicleProfile) {
  let playing: { manoeuvre: Manoeuvre; rehearsal: Rehearsal; sinceS: number } | null = null;

  function drawBody(pen: Pen, pose: Pose, colour: string, opacity = 1, dash: number[] = []) {
    const stroke = faded(colour, opacity);
    pen.shape(footprint(pose, profile), { stroke, fill: faded(colour, 0.2 * opacity), dash });
    pen.line(chevron(shifted(pose, profile.wheelbase_m), profile.width_m / 4), { stroke });
  }

  function drawWay(pen: Pen, { legs }: Manoeuvre, colour: string, dash: number[]) {
    for (const leg of legs) {
      const poses = posesOf(leg);
      const stroke = leg.reverse ? palette.caution : colour;
      pen.line(poses, { stroke, width: 2, dash });
      const size = (leg.reverse ? -0.16 : 0.16) * profile.width_m;
      const first = Math.min(POINTS_PER_ARROW, poses.length) >> 1;
      for (let i = first; i < poses.length; i += POINTS_PER_ARROW) {
        pen.line(chevron(poses[i] as Pose, size), { stroke });
      }
    }
  }

  function drawStops(pen: Pen, { legs, waits }: Manoeuvre) {
    for (const [index, leg] of legs.slice(1).entries()) {
      const [cusp] = posesOf(leg);
      if (!cusp) continue;
      pen.shape(footprint(cusp, profile), { stroke: faded(palette.pending, 0.3), width: 1 });
      pen.dot(cusp, 4, { fill: leg.reverse ? palette.caution : palette.pending });
      if (legs.length - 1 > LABELLED_REVERSALS) continue;
      const [gear, colour] = leg.reverse
        ? ["Reverse", palette.caution]
        : ["Forward", palette.pending];
      pen.label(cusp, `${index + 1} ${gear}`, colour, leg.reverse ? 22 : -22);
    }
    for (const { at, duration_s } of waits) {
      pen.dot(at, 5, { stroke: palette.roadUser, width: 2 });
      pen.label(at, `Waits ${Math.ceil(duration_s)} s`, palette.roadUser, -26);
    }
  }

  function rehearse(pen: Pen, manoeuvre: Manoeuvre, nowS: number) {
    if (playing?.manoeuvre !== manoeuvre) {
      const rehearsal = new Rehearsal(manoeuvre, profile.wheelbase_m);
      playing = { manoeuvre, rehearsal, sinceS: nowS };
    }
    const still = playing.rehearsal.at(nowS - playing.sinceS);
    if (still) drawBody(pen, still.pose, still.reverse ? palette.caution : palette.pending, 0.8);
  }

  function drawGoal(pen: Pen, { pose, failure }: Goal, colour: string, label?: string) {
    drawBody(pen, pose, failure ? palette.danger : colour);
    pen.keepClear(footprint(pose, profile));
    const refusal =
      failure && (Object.hasOwn(REFUSALS, failure.code) ? REFUSALS[failure.code] : "Refused");
    const text = refusal ?? label;
    if (text) pen.label(middleOf(pose, profile), text, failure ? palette.danger : colour, -44);
  }

  function drawKnob(pen: Pen, pose: Pose) {
    const knob = knobOf(pose, profile);
    pen.keepClear([...footprint(pose, profile), knob]);
    pen.line([shifted(pose, frontOf(profile)), knob], { stroke: palette.pending, width: 1 });
    pen.dot(knob, 5, { fill: palette.unknown, stroke: palette.pending, width: 2 });
  }

  const inHand = () => (tool.source.peek() === "hover" ? null : tool.ghost);
  const ways: Layer = {
    legend: {
      title: "Manoeuvres",
      entries: [
        { label: "Confirmed", colour: palette.corridor, mark: "line" },
        { label: "Proposed", colour: palette.pending, mark: "dashes" },
        { label: "In reverse", colour: palette.caution, mark: "line" },
      ],
    },
    draw({ pen }) {
      for (const { manoeuvre, failure } of goals.confirmed.peek()) {
        if (manoeuvre && !failure) drawWay(pen, manoeuvre, faded(palette.corridor, 0.7), []);
      }
    },
  };
  const confirmed: Layer = {
    draw({ pen }) {
      const all = goals.confirmed.peek();
      for (const [index, goal] of all.entries()) {
        drawGoal(pen, goal, palette.corridor, all.length > 1 ? `Goal ${index + 1}` : undefined);
      }
    },
  };
  const proposed: Layer = {
    draw({ pen, nowS }) {
      const [proposal, held] = [goals.proposal.peek(), inHand()];
      if (held) {
        drawBody(pen, held, palette.pending);
        drawKnob(pen, held);
        return;
      }
      if (tool.ghost) {
        drawBody(pen, tool.ghost, palette.pending, 0.35, [4, 4]);
        pen.keepClear(footprint(tool.ghost, profile));
      }
      if (!proposal) return;
      const { manoeuvre } = proposal;
      if (manoeuvre) {
        drawWay(pen, manoeuvre, palette.pending, [7, 5]);
        drawStops(pen, manoeuvre);
        rehearse(pen, manoeuvre, nowS);
      }
      drawGoal(pen, proposal, palette.pending, manoeuvre ? undefined : "Planning…");
      drawKnob(pen, proposal.pose);
    },
  };
  return { ways, confirmed, proposed };
}
