import { LinkHistory } from "../plots/linkHistory";
import { cameraShortcuts } from "../video/CameraControls";
import { CameraFeed } from "../video/cameraFeed";
import type { Desk } from "./desk";

function openVideoSocket(): WebSocket {
  const scheme = location.protocol === "https:" ? "wss" : "ws";
  return new WebSocket(`${scheme}://${location.host}/ws/v1/operator/video`);
}

/** Gives a desk the parts that need a real browser: video, its keys and the link's record. */
export function fitOut({ station, scene, viewShortcuts }: Desk) {
  const { view } = scene;
  const feed = new CameraFeed(station, openVideoSocket);
  scene.video.value = feed;
  viewShortcuts.value = [
    { keys: ["T"], does: "Chase view on, off", run: () => view.setChasing(!view.chasing.value) },
    ...cameraShortcuts({ feed, scene }),
  ];
  return { feed, link: new LinkHistory(station, feed) };
}
