import { openSocket } from "../link/openSocket";
import { LinkHistory } from "../plots/linkHistory";
import { CameraFeed } from "../video/cameraFeed";
import { cameraShortcuts } from "../video/cameraShortcuts";
import type { Desk } from "./desk";

/** Gives a desk the parts that need a real browser: video, its keys and the link's record. */
export function fitOut({ station, scene, cameraKeys }: Desk) {
  const feed = new CameraFeed(station, () => openSocket("operator/video"));
  scene.video.value = feed;
  cameraKeys.value = cameraShortcuts(feed, scene);
  return { feed, link: new LinkHistory(station, feed) };
}
