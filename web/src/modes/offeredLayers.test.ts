import { expect, test } from "vitest";
import type { Plan } from "../protocol";
import { sceneLayers } from "../scene/layers";
import { Picture } from "../station/picture";
import { hello } from "../testing/samples";
import { latticeLayer } from "./lattice";
import { offeredLayers } from "./offeredLayers";

function withheld(picture: Picture) {
  picture.take({ type: "mission", title: "", problem: "", route: null, outcome: null });
  picture.take({ type: "plan", stamp: 0 } as Plan);
  const all = sceneLayers(null);
  const offered = offeredLayers(all, picture);
  return all.filter((layer) => !offered.includes(layer)).map(({ legend }) => legend?.title);
}

test.each([
  [["grid", "tracks", "lanes"], []],
  [
    ["grid", "sonar"],
    ["Lanes", "Road users"],
  ],
  [[], ["Sensed space", "Lanes", "Obstacle bounds", "Road users"]],
])("with the sensors %j, the page leaves out %j", (sensors, titles) => {
  expect(withheld(new Picture({ ...hello(), sensors }))).toEqual(titles);
});

test("a vehicle that sends only its state has no switches, and a lattice to move over", () => {
  const offered = offeredLayers(sceneLayers(null), new Picture({ ...hello(), sensors: [] }));
  expect(offered.flatMap(({ legend }) => legend?.title ?? [])).toEqual([]);
  expect(offered[0]).toBe(latticeLayer);
});

test("what a vehicle sends is shown even if it forgot to declare it", () => {
  const picture = new Picture({ ...hello(), sensors: ["grid", "lanes"] });
  picture.take({ type: "road_users", stamp: 0, prediction_step_s: 1, users: [] });
  expect(withheld(picture)).toEqual([]);
});
