import { describe, expect, test } from "vitest";
import { Helm } from "../modes/helm";
import { Bench } from "../testing/bench";

const notices = (bench: Bench) => bench.station.notices.shown.value.map(({ text }) => text);

describe("handing back", () => {
  test.each([
    [null, 0, ["car-1 is on its own again."]],
    [{ code: "unsupported", text: "No." }, 1, []],
    [{ code: "still_moving", text: "Stop first." }, 0, ["Stop first."]],
  ])("answered with %o releases %i times", async (refusal, releases, said) => {
    const bench = new Bench().greet("us");
    const done = bench.station.handBack();
    bench.tell({ type: "intent_result", id: bench.sent("hand_back")[0].id, refusal });
    await done;
    expect(bench.sent("release")).toHaveLength(releases);
    expect(notices(bench)).toEqual(said);
  });
});

describe("a request for control", () => {
  function asking() {
    const bench = new Bench().greet("other");
    bench.station.askForControl();
    const lease = { type: "lease", vehicle: "car-1", epoch: 1, holder: "other" } as const;
    bench.tell({ ...lease, yours: false, asker: "us", you_asked: true });
    return bench;
  }

  test("that is declined says so, and one that is withdrawn does not", () => {
    const [declined, withdrawn] = [asking(), asking()];
    withdrawn.station.askForControl({ withdraw: true });
    for (const bench of [declined, withdrawn]) bench.lease("other");
    expect([notices(declined), notices(withdrawn)]).toEqual([["other keeps control."], []]);
  });

  test("is withdrawn by watching another vehicle", () => {
    const bench = asking();
    bench.station.watch("car-2");
    expect(bench.sent("ask_for_control").at(-1)).toMatchObject({
      vehicle: "car-1",
      withdraw: true,
    });
  });
});

test("from another view nobody is vouched for, but the vehicle can be stopped", async () => {
  const bench = new Bench().greet("us");
  bench.station.attending.value = false;
  await bench.wait(500);
  void bench.station.emergencyStop();
  expect([bench.sent("presence").length, bench.sent("emergency_stop").length]).toEqual([0, 1]);
});

test("a viewer sends nothing but the emergency stop", async () => {
  const bench = new Bench().greet();
  bench.station.role.value = "viewer";
  const before = bench.socket.sent.length;
  expect((await bench.station.command({ type: "cancel" }))?.code).toBe("wrong_role");
  void bench.station.emergencyStop();
  expect(bench.socket.sent.slice(before)).toMatchObject([{ type: "emergency_stop" }]);
});

test("looking at a vehicle in a mode that engages on entry does not claim it", () => {
  const bench = new Bench().greet();
  const helm = new Helm(bench.station, ["direct", "suggest"]);
  helm.engageIfChosen();
  expect(bench.sent("claim")).toEqual([]);
  helm.choose("suggest");
  helm.engageIfChosen();
  expect(bench.sent("claim")).toHaveLength(1);
});

test("a sign-in that has ended is not tried again", async () => {
  const bench = new Bench().greet("us");
  bench.drop(4010);
  await bench.wait(10_000);
  expect([bench.station.connection.status.value, bench.sockets.length]).toEqual([
    "unauthorised",
    1,
  ]);
});
