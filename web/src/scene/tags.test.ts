import { expect, test } from "vitest";
import type { Box } from "./box";
import { TagLayout } from "./tags";

const SCREEN = { width: 800, height: 600 };
const tag = (text: string, x: number, y: number) => ({
  text,
  colour: "",
  at: { x, y },
  widthPx: 80,
});

const sharedArea = (a: Box, b: Box) =>
  Math.max(0, Math.min(a.right, b.right) - Math.max(a.left, b.left)) *
  Math.max(0, Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top));

test.each([
  [400, 300],
  [0, 0],
  [800, 600],
])("five tags at (%i, %i) stay on the screen, apart, and off a ghost", (x, y) => {
  const layout = new TagLayout();
  const ghost = { left: x - 50, right: x + 50, top: y - 20, bottom: y + 20 };
  layout.arrange(
    [..."ABCDE"].map((text) => tag(text, x, y)),
    [ghost],
    SCREEN,
  );
  const boxes = layout.placed.map(({ box }) => box);
  for (const box of boxes) {
    expect(sharedArea(box, { left: 0, top: 0, right: 800, bottom: 600 })).toBe(80 * 22);
    expect([ghost, ...boxes].filter((other) => sharedArea(box, other) > 0)).toEqual([box]);
  }
});

test("a tag that has stepped aside does not flutter, and returns when there is room", () => {
  const layout = new TagLayout();
  const secondAt = (apartPx: number) => {
    layout.arrange([tag("A", 400 - apartPx, 300), tag("B", 400, 300)], [], SCREEN);
    return layout.placed[1].box;
  };
  const home = secondAt(200);
  const aside = secondAt(82);
  expect(aside).not.toEqual(home);
  expect([84, 82, 85].map(secondAt)).toEqual([aside, aside, aside]);
  expect(secondAt(100)).toEqual(home);
});
