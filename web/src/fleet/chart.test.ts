import { expect, test } from "vitest";
import { distance } from "../geometry/plane";
import { Chart, gather } from "./chart";

const SIZE = { width: 600, height: 400 };
const place = (latitude_deg: number, longitude_deg: number) => ({ latitude_deg, longitude_deg });

test("north is up, and the scale bar holds both ways", () => {
  const [here, north, east] = [place(60, 10), place(60.01, 10), place(60, 10.02)];
  const chart = Chart.around([here, north, east], SIZE);
  const [a, b, c] = [here, north, east].map((each) => chart.toScreen(each));
  // A hundredth of a degree of the equator, and at 60° north meridians are half as far apart.
  expect((a.y - b.y) / chart.pixelsPerMetre).toBeCloseTo(1113.2, 0);
  expect((c.x - a.x) / chart.pixelsPerMetre).toBeCloseTo(1113.2, 0);
});

test.each([
  ["one vehicle", [place(49, 8)]],
  ["two at one spot", [place(49, 8), place(49, 8)]],
  ["both poles", [place(90, 0), place(-90, 100)]],
  ["three continents", [place(37, -122), place(49, 8), place(35, 139)]],
])("%s fit on the map, under a few grid lines", (_, places) => {
  const chart = Chart.around(places, SIZE);
  expect(places.filter((each) => chart.shows(each))).toEqual(places);
  expect(chart.graticule().meridians.length).toBeGreaterThan(0);
  expect(Object.values(chart.graticule()).flat().length).toBeLessThan(30);
});

test("neighbours across the date line are shown as neighbours", () => {
  const [west, east] = [place(-17, 179.99), place(-17, -179.99)];
  const chart = Chart.around([west, east], SIZE);
  const apartM = (chart.toScreen(east).x - chart.toScreen(west).x) / chart.pixelsPerMetre;
  expect(apartM).toBeCloseTo(2129, -1);
});

test("zooming keeps what is under the pointer", () => {
  const spot = place(49.01, 8.02);
  const chart = Chart.around([place(49, 8), spot], SIZE);
  const at = chart.toScreen(spot);
  expect(distance(chart.zoomed(3, at).toScreen(spot), at)).toBeLessThan(1e-3);
});

test("markers that would overlap are gathered at the first", () => {
  const groups = gather(
    [0, 100, 20, 45].map((x) => ({ at: { x, y: 0 } })),
    30,
  );
  expect(groups.map((group) => group.map(({ at }) => at.x))).toEqual([[0, 20], [100], [45]]);
});
