import { box, chevron } from "../../geometry/body";
import { shifted } from "../../geometry/plane";
import { type Pose, type RoadUser, unpackPoints } from "../../protocol";
import { STALE_AFTER_S } from "../../station/freshness";
import { glide } from "../glide";
import type { Layer } from "../layer";
import { faded, palette } from "../palette";
import type { Pen } from "../pen";

function drawUser(pen: Pen, user: RoadUser, pose: Pose, stale: boolean): void {
  const colour = user.yielding_to ? palette.caution : palette.roadUser;
  for (const prediction of user.predictions) {
    const line = unpackPoints(prediction);
    const end = line.at(-1);
    pen.line(line, { stroke: faded(colour, 0.7), dash: [5, 5] });
    if (end) pen.dot(end, 2.5, { fill: colour });
  }
  const { length_m, width_m } = user;
  const style = stale
    ? { stroke: colour, dash: [3, 3] }
    : { stroke: colour, fill: faded(colour, 0.35) };
  if (user.kind === "pedestrian") {
    // At true size a person would be a few pixels.
    pen.dot(pose, 9, style);
    pen.dot(pose, 3.5, { fill: colour });
  } else {
    pen.shape(box(pose, -length_m / 2, length_m / 2, width_m, width_m / 9), style);
    pen.line(chevron(shifted(pose, length_m / 5), width_m / 4), { stroke: colour });
  }
  if (user.yielding_to) {
    pen.label(pose, `Yielding to ${user.kind === "unknown" ? "this" : user.kind}`, colour, 34);
  }
}

export function roadUsersLayer(): Layer {
  let drawn = new Map<number, Pose>();
  return {
    legend: {
      title: "Road users",
      entries: [
        { label: "Tracked", colour: palette.roadUser, mark: "outline" },
        { label: "Predicted path", colour: palette.roadUser, mark: "dashes" },
        { label: "Being yielded to", colour: palette.caution, mark: "outline" },
      ],
    },
    draw({ pen, picture: { roadUsers, freshness }, nowS, stepS }) {
      const before = drawn;
      drawn = new Map();
      if (!roadUsers) return;
      const overdueS = freshness.overdueS(nowS, roadUsers.stamp);
      for (const user of roadUsers.users) {
        const pose = glide(before.get(user.id), user, overdueS, stepS, user.length_m);
        drawn.set(user.id, pose);
        drawUser(pen, user, pose, overdueS > STALE_AFTER_S);
      }
    },
  };
}
