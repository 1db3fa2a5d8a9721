import { clamp, type Point } from "../geometry/plane";
import { type Box, overlap } from "./box";
import { faded, palette, SCENE_FONT } from "./palette";
import type { Projection } from "./projection";

export interface Tag {
  text: string;
  colour: string;
  /** Where its middle should be. */
  at: Point;
  /** What it names. A line leads there when the tag stands far from it. */
  subject?: Point;
  /** What a click on it means. */
  id?: number;
  /** What this tag alone must not cover. */
  shuns?: Box[];
}

type Screen = Pick<Projection, "width" | "height">;
type PlacedTag = Tag & { box: Box };

const HEIGHT_PX = 22;
const GAP_PX = 3;
const LEADER_FROM_PX = 46;
/** A tag moves back toward its own place only with this much to spare, or it would flutter. */
const SLACK_PX = 8;
const STEPS = [0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5, -6, 6, -7, 7];
/** The shifts that a tag may take, the shortest first. */
const SHIFTS = STEPS.flatMap((across) =>
  STEPS.map((down) => ({ x: across * 36, y: down * (HEIGHT_PX + 2 * GAP_PX) })),
).sort((a, b) => Math.hypot(a.x, a.y) - Math.hypot(b.x, b.y));

/** Keeps the words on the scene off each other, and off what must stay in sight. */
export class TagLayout {
  placed: PlacedTag[] = [];
  /** Which shift each tag had in the last frame. */
  #shifts = new Map<number | string, number>();

  /** Earlier tags get their own places first. One that finds no room stays where it is. */
  arrange(tags: (Tag & { widthPx: number })[], keepClear: Box[], screen: Screen): void {
    const taken = [...keepClear];
    const shifts = new Map<number | string, number>();
    this.placed = tags.map((tag) => {
      const half = tag.widthPx / 2;
      const boxAt = (shift: Point = { x: 0, y: 0 }): Box => {
        const x = Math.round(clamp(tag.at.x + shift.x, half + 4, screen.width - half - 4));
        const top = Math.round(clamp(tag.at.y + shift.y, 15, screen.height - 15) - HEIGHT_PX / 2);
        return { left: x - half, right: x + half, top, bottom: top + HEIGHT_PX };
      };
      const key = tag.id ?? tag.text.replace(/[\d.]+/g, "");
      const before = this.#shifts.get(key) ?? 0;
      const index = SHIFTS.findIndex((shift, i) => {
        const box = boxAt(shift);
        const hit = (other: Box) => overlap(box, other, i < before ? SLACK_PX : GAP_PX);
        return !taken.some(hit) && !tag.shuns?.some(hit);
      });
      shifts.set(key, index);
      const box = boxAt(SHIFTS[index]);
      taken.push(box);
      return { ...tag, box };
    });
    this.#shifts = shifts;
  }

  draw(context: CanvasRenderingContext2D, tags: Tag[], keepClear: Box[], screen: Screen): void {
    context.font = `600 12px ${SCENE_FONT}`;
    const measured = tags.map((tag) => ({
      ...tag,
      widthPx: context.measureText(tag.text).width + 16,
    }));
    this.arrange(measured, keepClear, screen);
    context.setLineDash([]);
    for (const tag of this.placed) drawLeader(context, tag);
    for (const tag of this.placed) drawTag(context, tag);
  }
}

function drawLeader(context: CanvasRenderingContext2D, { box, subject, colour }: PlacedTag): void {
  if (!subject) return;
  const x = clamp(subject.x, box.left + 6, box.right - 6);
  const y = clamp(subject.y, box.top, box.bottom);
  if (Math.hypot(subject.x - x, subject.y - y) < LEADER_FROM_PX - HEIGHT_PX / 2) return;
  context.beginPath();
  context.moveTo(x, y);
  context.lineTo(subject.x, subject.y);
  // The dark edge makes it show against the sky.
  Object.assign(context, { strokeStyle: faded(palette.unknown, 0.45), lineWidth: 3 }).stroke();
  Object.assign(context, { strokeStyle: colour, lineWidth: 1 }).stroke();
}

function drawTag(context: CanvasRenderingContext2D, { box, text, colour }: PlacedTag): void {
  context.beginPath();
  context.roundRect(box.left, box.top, box.right - box.left, HEIGHT_PX, 6);
  context.fillStyle = faded(palette.unknown, 0.9);
  context.fill();
  context.strokeStyle = faded(colour, 0.5);
  context.lineWidth = 1;
  context.stroke();
  context.fillStyle = colour;
  context.textAlign = "center";
  context.textBaseline = "middle";
  context.fillText(text, (box.left + box.right) / 2, box.top + HEIGHT_PX / 2 + 0.5);
}
