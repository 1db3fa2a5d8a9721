import { expect, test } from "vitest";
import type { Anchor } from "../protocol";
import { hello, pose, state } from "../testing/samples";
import { Drive } from "./drive";
import { formatPlace, headingDeg, placeOf } from "./wgs84";

// The anchors and the expected places are PROJ's, in UTM zones 34 north and 60 south.
const STOCKHOLM: Anchor = {
  x: 333411,
  y: 6582691,
  latitude_deg: 59.34999593389724,
  longitude_deg: 18.069998612609144,
  convergence_rad: -0.044004057819686304,
  scale: 0.9999401530823089,
  approximate: false,
};
const FIJI: Anchor = {
  x: 818722,
  y: 8140164,
  latitude_deg: -16.800004529375535,
  longitude_deg: 179.98999781362497,
  convergence_rad: -0.015096007143634571,
  scale: 1.0008563293619879,
  approximate: false,
};

test.each([
  [STOCKHOLM, 59.33732795082821, 18.1062681458585],
  [FIJI, -16.81327188411503, -179.9910448356389],
])("2.5 km from the anchor a place is within 5 cm of PROJ's", (anchor, latitude, longitude) => {
  const place = placeOf(anchor, { x: anchor.x + 2000, y: anchor.y - 1500 });
  const offDeg = Math.hypot(place.latitudeDeg - latitude, place.longitudeDeg - longitude);
  expect(offDeg * 111_000).toBeLessThan(0.05);
});

test("headings are from true north, and places name their hemispheres", () => {
  expect(headingDeg(STOCKHOLM, Math.PI / 2)).toBe(357);
  const text = formatPlace({ latitudeDeg: -16.8, longitudeDeg: -179.99 }, 2);
  expect(text.replaceAll("\u00a0", " ")).toBe("16.80° S, 179.99° W");
});

test("a drive is exported longitude first, broken where it went unwatched, with its stops", () => {
  const drive = new Drive({ ...hello(), anchor: STOCKHOLM });
  for (const [stamp, east] of [0, 1, 2, 10, 11].map((stamp) => [stamp, 5 * stamp] as const)) {
    const phase = stamp === 11 ? "emergency_stop" : "engaged";
    const at = pose(STOCKHOLM.x + east, STOCKHOLM.y);
    drive.add(state(stamp, { pose: at, phase }), Date.UTC(2030, 0, 1, 0, 0, stamp));
  }
  const { features } = drive.toGeoJson();
  expect(features.map((each) => each.properties.kind)).toEqual(["track", "track", "stop", "end"]);
  expect(features[0]?.geometry.coordinates).toHaveLength(3);
  expect(features[0]?.geometry.coordinates[0]).toEqual([18.06999861, 59.34999593]);
  expect(features[2]?.properties).toMatchObject({ time: "2030-01-01T00:00:11.000Z" });
});
