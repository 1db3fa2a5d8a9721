import { expect, test } from "vitest";
import { Helm } from "../modes/helm";
import { TopDown } from "../scene/projection";
import { Bench } from "../testing/bench";
import { CAR, pose } from "../testing/samples";
import { Drafting } from "./drafting";
import { CorridorTool } from "./tool";

const projection = new TopDown(1000, 600, { x: 0, y: 0 }, 10);

function setUp() {
  const bench = new Bench().greet("us");
  const helm = new Helm(bench.station, ["corridor"]);
  const tool = new CorridorTool(new Drafting(bench.station, helm, CAR), () => true);
  const at = ([x, y]: number[], shift = false) => ({
    screen: projection.toScreen({ x, y }),
    projection,
    shift,
  });
  const drag = (from: number[], to = from, shift = false) => {
    tool.press(at(from, shift));
    tool.release(at(to, shift));
  };
  const lastSegment = () => bench.sent("set_corridor").at(-1)?.corridor.segments.at(-1);
  return { bench, tool, at, drag, lastSegment };
}

test("the first drag engages, then sends a 10 m corridor from the vehicle", () => {
  const { bench, drag, lastSegment } = setUp();
  drag([20, 5], [24, 9]);
  expect(bench.socket.sent.slice(-2).map(({ type }) => type)).toEqual(["engage", "set_corridor"]);
  expect(bench.sent("set_corridor")[0].corridor.start).toEqual(pose(0));
  expect(lastSegment()?.end).toEqual(pose(20, 5, Math.PI / 4));
  expect(lastSegment()?.left_m[0]).toBe(5);
});

test("a drag does not lift a latched stop", () => {
  const { bench, drag } = setUp();
  bench.show(11, { phase: "emergency_stop" });
  drag([20, 0]);
  expect([bench.sent("engage").length, bench.sent("set_corridor").length]).toEqual([0, 1]);
});

test("a click straight behind reverses, and so does Shift", () => {
  const { drag, lastSegment } = setUp();
  drag([-10, 0]);
  expect(lastSegment()).toMatchObject({ reverse: true, end: { yaw: expect.closeTo(0) } });
  drag([-14, 12], [-14, 8], true);
  expect(lastSegment()).toMatchObject({ reverse: true, end: pose(-14, 12, -Math.PI / 2) });
});

test("an invalid segment is explained and not sent", () => {
  const { bench, drag } = setUp();
  drag([20, 0], [15, 0]);
  expect(bench.sent("set_corridor")).toEqual([]);
  expect(bench.station.notices.shown.value[0]?.text).toMatch(/Too sharp/);
});

test("a pose can be moved and turned, and a mere click on it sends nothing", () => {
  const { bench, drag, lastSegment } = setUp();
  drag([20, 0]);
  drag([20, 0]);
  expect(bench.sent("set_corridor")).toHaveLength(1);
  drag([20, 0], [25, 2]);
  drag([28.76, 2], [28, 5]);
  expect(lastSegment()?.end).toEqual(pose(25, 2, Math.PI / 4));
});

test("an aborted drag sends nothing", () => {
  const { bench, tool, at } = setUp();
  tool.press(at([20, 0]));
  tool.abort();
  tool.release(at([25, 0]));
  expect(bench.sent("set_corridor")).toEqual([]);
});

test("keys place a pose and move a boundary point", () => {
  const { tool, lastSegment } = setUp();
  for (let i = 0; i < 3; i++) tool.nudge(1, 0, projection);
  tool.turn(0.2);
  tool.commit();
  expect(lastSegment()?.end).toEqual(pose(16, 0, 0.2));
  tool.selectHandle(1);
  tool.nudge(0, -1, projection);
  tool.commit();
  expect(lastSegment()?.left_m.slice(0, 2)).toEqual([6, 5]);
});
