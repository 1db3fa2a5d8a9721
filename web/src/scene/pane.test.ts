import { afterEach, expect, test, vi } from "vitest";
import { Pane } from "./pane";

function canvas(): HTMLCanvasElement {
  const made = { clientWidth: 400, clientHeight: 300, getContext: () => context };
  const context = new Proxy(
    { canvas: made },
    { get: (own, key) => Reflect.get(own, key) ?? vi.fn() },
  );
  return made as unknown as HTMLCanvasElement;
}

afterEach(() => vi.unstubAllGlobals());

test("a picture is painted again whenever anything about the pane has changed, and only then", () => {
  vi.stubGlobal("document", { createElement: canvas });
  vi.stubGlobal("devicePixelRatio", 1);
  vi.stubGlobal(
    "ResizeObserver",
    class {
      observe() {}
    },
  );
  const pane = new Pane(canvas());
  let picture = { image: canvas(), stamp: 1, pose: { x: 0, y: 0, yaw: 0 } };
  const paints = (...marks: unknown[]) => pane.clearTo(picture, [0, 0, 400, 300], marks);

  expect([paints({ x: 1 }), paints({ x: 1 })]).toEqual([true, false]);
  for (const marks of [[{ x: 2 }], [{ x: 2, fill: "red" }], [{ x: 2 }], [{ x: 2 }, null], []]) {
    expect([paints(...marks), paints(...structuredClone(marks))]).toEqual([true, false]);
  }
  const changes = [
    () => (picture = { ...picture, stamp: 2 }),
    () => (pane.width = 500),
    () => pane.clear(),
  ];
  for (const change of changes) {
    change();
    expect([paints(), paints()]).toEqual([true, false]);
  }
});

test("a pane takes the display's own count of pixels, unless that is of another display", () => {
  let report = (_entries: object[]) => {};
  vi.stubGlobal("devicePixelRatio", 1.25);
  vi.stubGlobal(
    "ResizeObserver",
    class {
      constructor(callback: typeof report) {
        report = callback;
      }
      observe() {}
    },
  );
  const pane = new Pane(canvas());
  expect(pane.pixels).toEqual([500, 375]);
  report([{ devicePixelContentBoxSize: [{ inlineSize: 499, blockSize: 376 }] }]);
  expect(pane.pixels).toEqual([499, 376]);
  vi.stubGlobal("devicePixelRatio", 2);
  expect(pane.pixels).toEqual([800, 600]);
});
