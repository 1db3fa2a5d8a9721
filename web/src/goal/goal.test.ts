import { expect, test } from "vitest";
import { Helm } from "../modes/helm";
import type { Goal, ManoeuvreLeg } from "../protocol";
import { TopDown } from "../scene/projection";
import { Bench } from "../testing/bench";
import { CAR } from "../testing/samples";
import { Goals } from "./goals";
import { Rehearsal } from "./rehearsal";
import { GoalTool } from "./tool";
import { standing } from "./words";

const projection = new TopDown(1000, 600, { x: 0, y: 0 }, 10);
const AXLE_TO_MIDDLE_M = (2.8 + 0.96 - 0.929) / 2;

const packed = (values: number[]) => new Uint8Array(Float32Array.from(values).buffer);
const legAlong = (xs: number[]): ManoeuvreLeg => ({
  reverse: xs[1] < xs[0],
  points: { x: 0, y: 0, offsets: packed(xs.flatMap((x) => [x, 0])) },
  yaw: packed(xs.map(() => 0)),
});
const MANOEUVRE = {
  legs: [legAlong([0, 5, 10]), legAlong([10, 8, 6])],
  waits: [],
  length_m: 14,
  duration_s: 12.4,
  unseen: false,
};

function setUp() {
  const bench = new Bench().greet("us");
  const goals = new Goals(bench.station, new Helm(bench.station, ["goal"]));
  const tool = new GoalTool(goals, bench.station, CAR);
  const at = ([x, y]: number[]) => ({
    screen: projection.toScreen({ x, y }),
    projection,
    shift: false,
  });
  const drag = (from: number[], to: number[]) => {
    tool.press(at(from));
    tool.release(at(to));
    return bench.sent("set_goal").at(-1);
  };
  const lastSet = (): Goal => {
    const { id, goal, queue } = bench.sent("set_goal").at(-1);
    return { id, pose: goal, queued: queue, revised: false, manoeuvre: MANOEUVRE, failure: null };
  };
  const report = (proposal: Goal | null, confirmed: Goal[] = []) =>
    bench.tell({ type: "goal_state", proposal, confirmed, reached: null });
  return { bench, goals, drag, lastSet, report };
}

test("a drag puts the body's middle on the press, and the knob turns it about that", () => {
  const { drag } = setUp();
  const { goal } = drag([20, 5], [20, 12]);
  expect([goal.x, goal.y, goal.yaw]).toEqual(
    [20, 5 - AXLE_TO_MIDDLE_M, Math.PI / 2].map((value) => expect.closeTo(value)),
  );
  const turned = drag([20, 8.5], [30, 5]).goal;
  expect([turned.x, turned.y, turned.yaw]).toEqual(
    [20 - AXLE_TO_MIDDLE_M, 5, 0].map((value) => expect.closeTo(value)),
  );
});

test("only the manoeuvre on the screen can be confirmed, and only once", () => {
  const { bench, goals, drag, lastSet, report } = setUp();
  drag([20, 5], [30, 5]);
  const first = lastSet();
  drag([20, -10], [30, -10]);
  report(first);
  void goals.confirm();
  expect([standing(goals), bench.sent("confirm_goal")]).toEqual(["Planning", []]);

  report(lastSet());
  expect(standing(goals)).toBe("14 m · 12 s · 1 reversal");
  void goals.confirm();
  void goals.confirm();
  expect(bench.sent("confirm_goal").map(({ proposal }) => proposal)).toEqual([lastSet().id]);
});

test("a next goal queues, unless the confirmed one cannot be reached", () => {
  const { drag, lastSet, report } = setUp();
  expect(drag([20, 5], [30, 5]).queue).toBe(false);
  const first = lastSet();
  report(null, [first]);
  expect(drag([35, 15], [45, 15]).queue).toBe(true);
  report(null, [{ ...first, failure: { code: "goal_occupied", text: "" } }]);
  expect(drag([35, -15], [45, -15]).queue).toBe(false);
});

test("the rehearsal runs out to the cusp, backs to the goal, and begins again", () => {
  const rehearsal = new Rehearsal(MANOEUVRE, 2.8);
  const stills = Array.from({ length: 100 }, (_, i) => rehearsal.at((i / 100) * rehearsal.periodS));
  const xs = stills.map(({ pose }) => pose.x);
  expect([xs[0], Math.max(...xs), xs.at(-1)]).toEqual([0, 10, 6]);
  expect(stills.every(({ reverse }, i) => reverse || i === 0 || xs[i] >= xs[i - 1])).toBe(true);
  expect(rehearsal.at(rehearsal.periodS).pose.x).toBe(0);
});
