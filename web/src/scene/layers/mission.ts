import { distance } from "../../geometry/plane";
import { unpackPoints } from "../../protocol";
import type { Layer } from "../layer";
import { faded, palette } from "../palette";

export const missionLayer: Layer = {
  legend: {
    title: "Mission",
    entries: [{ label: "Route to the destination", colour: palette.route, mark: "dashes" }],
  },
  draw({ pen, picture, pose }) {
    const route = unpackPoints(picture.mission.peek()?.route);
    const destination = route.at(-1);
    if (!destination) return;
    pen.line(route, { stroke: faded(palette.route, 0.6), width: 2, dash: [2, 7] });
    const radiusM = picture.profile.width_m / 2;
    pen.disc(
      destination,
      { px: 11, m: radiusM },
      { stroke: palette.text, fill: faded(palette.text, 0.12), width: 2 },
    );
    pen.disc(destination, { px: 3.5, m: radiusM / 3 }, { fill: palette.text });
    pen.label(destination, "Destination", palette.text, 34);
    const awayM = Math.round(distance(pose, destination));
    pen.signpost(destination, `Destination ${awayM} m`, palette.route);
  },
};
